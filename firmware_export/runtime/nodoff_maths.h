/* Small sums and tests. NaN is told by its bits and never computed with, so that -Ofast changes no decision. */
#ifndef NODOFF_MATHS_H
#define NODOFF_MATHS_H

#include <math.h>

#include "nodoff_state.h"

#if defined(__clang__) && __FINITE_MATH_ONLY__
#error "Clang's -Ofast and -ffast-math drop the NaN that marks a lost sample: add -fno-finite-math-only after them."
#endif

#define NODOFF_HUGE 1e30f /* Beyond any sample or step. */
#define NODOFF_NAN_BITS 0x7FC00000ul

/* a * b + c, in one instruction where there is one. */
#ifdef __FP_FAST_FMAF
#define NODOFF_FMA(a, b, c) __builtin_fmaf(a, b, c)
#else
#define NODOFF_FMA(a, b, c) ((a) * (b) + (c))
#endif

#if defined(__GNUC__) && __GNUC__ >= 8
#define NODOFF_PRAGMA(text) _Pragma(#text)
#define NODOFF_UNROLLED(times) NODOFF_PRAGMA(GCC unroll times)
#else
#define NODOFF_UNROLLED(times)
#endif

/* Marks code that runs once a second and takes little of the time, so that it is compiled for size. */
#ifdef __GNUC__
#define NODOFF_SELDOM __attribute__((cold))
#define NODOFF_APART __attribute__((noinline))
#else
#define NODOFF_SELDOM
#define NODOFF_APART
#endif

typedef union {
    float value;
    nodoff_bits bits;
} nodoff_word;

static inline nodoff_bits nodoff_bits_of(float value) { return ((nodoff_word){.value = value}).bits; }
static inline float nodoff_float_of(nodoff_bits bits) { return ((nodoff_word){.bits = bits}).value; }
static inline nodoff_bits nodoff_size_bits(float value) { return nodoff_bits_of(value) & 0x7FFFFFFFul; }
static inline int nodoff_is_nan(float value) { return nodoff_size_bits(value) > 0x7F800000ul; }
static inline float nodoff_nan(void) { return nodoff_float_of(NODOFF_NAN_BITS); }

float nodoff_log(float x), nodoff_exp(float x);
NODOFF_SELDOM float nodoff_log_odds(float probability);
NODOFF_SELDOM float nodoff_clamp(float x, float lowest, float highest);

/* The sign is cleared so that the compiler need not allow for errno. */
static inline float nodoff_root(float x) { return sqrtf(fabsf(x)); }
static inline int nodoff_count_up(int count, int limit) { return count < limit ? count + 1 : limit; }
static inline float nodoff_square(float x) { return x * x; }
static inline float nodoff_logistic(float x) { return 1.0f / (1.0f + nodoff_exp(-x)); }
static inline float nodoff_min(float a, float b) { return a < b ? a : b; }
static inline float nodoff_max(float a, float b) { return a > b ? a : b; }
static inline float nodoff_log_power(float power) { return 0.43429448f * nodoff_log(power + NODOFF_TINY_POWER); }

/* Each of the first `count` values takes the one that lies `by` places after it. */
void nodoff_move_down(float *values, int count, int by);

float nodoff_mean_of(const float *values, int count);
float nodoff_energy(const float *values, int count); /* The sum of squares. */
float nodoff_rms(const float *values, int count);
float nodoff_dot(const float *left, const float *right, int count);

#endif
