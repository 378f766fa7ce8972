/* The stages between a sample and a decision. Each mirrors the Python function of the same name. */
#ifndef NODOFF_STAGES_H
#define NODOFF_STAGES_H

#include "nodoff.h"
#include "nodoff_maths.h"

#define NODOFF_WINDOW_SAMPLES (NODOFF_WINDOW_S * NODOFF_FEATURE_RATE_HZ)
#define NODOFF_NEWEST_SECOND (NODOFF_SIGNAL_SAMPLES - NODOFF_FEATURE_RATE_HZ)

/* A frame in which all but the first site are lost. */
static inline void nodoff_first_alone(float sample, float *frame) {
    frame[0] = sample;
    for (int site = 1; site < NODOFF_SITE_COUNT; site++) frame[site] = nodoff_nan();
}

NODOFF_SELDOM void nodoff_start_second(nodoff_conditioning *conditioning);
float nodoff_condition(nodoff_conditioning *conditioning, float sample);

NODOFF_SELDOM void nodoff_learn_harmonics(nodoff_hum *hum);
NODOFF_SELDOM void nodoff_steer_hum(nodoff_hum *hum, float eeg_power, int broken);
int nodoff_is_learning(const nodoff_hum *hum);
NODOFF_SELDOM int nodoff_spoils_eeg(const nodoff_hum *hum, float eeg_power);

/* Keeps a sample, and returns whether one at 100 Hz is due, which nodoff_resample then gives. */
static inline int nodoff_keep_sample(nodoff_resampling *r, float sample) {
    r->history[r->oldest + NODOFF_TAP_COUNT] = sample;
    if (++r->oldest == NODOFF_SPARE_HISTORY) {
        nodoff_move_down(r->history, NODOFF_TAP_COUNT, NODOFF_SPARE_HISTORY);
        r->oldest = 0;
    }
    r->lateness += NODOFF_UP;
    if (r->lateness < NODOFF_DOWN) return 0;
    r->lateness -= NODOFF_DOWN;
    return 1;
}

float nodoff_resample(const nodoff_resampling *resampling);

/* How far NODOFF_NOISE_SAMPLES + 1 samples lie from white noise, counted until the limit. `sums` is scratch. */
float nodoff_noise_distance(const float *samples, float *sums, float limit);

void nodoff_measure_rhythms(nodoff_rhythms *rhythms, const float *second);

NODOFF_SELDOM int nodoff_judge_amplitude(nodoff_amplitude *amplitude, const float *powers);
NODOFF_SELDOM void nodoff_remember_amplitude(nodoff_amplitude *amplitude, int looks_like_eeg);

/* `sharp` is the window without its drift and without 50 Hz, two samples shorter. */
void nodoff_sharpen(const float *window, float *sharp);
int nodoff_repeats(const float *sharp, int count);
int nodoff_is_tone(const float *second);

NODOFF_SELDOM int nodoff_hums_strongly(const nodoff_hum *hum, const float *powers);
NODOFF_SELDOM int nodoff_judge_content(nodoff_quality *quality, const nodoff_conditioning *conditioning,
                                       const float *window, const float *powers, float *scratch);
NODOFF_SELDOM void nodoff_judge(nodoff_quality *quality, const nodoff_conditioning *conditioning, const float *window,
                                const float *powers, float *scratch);

/* Multiplies NODOFF_FFT_SAMPLES by the periodic Hann taper. */
void nodoff_taper(float *frame);

/* Transforms the first NODOFF_FFT_SAMPLES of the scratch, which needs room for twice as many.
 * Returns |DFT|^2, which lies in the scratch too. */
float *nodoff_power_spectrum(float *scratch);

/* `end` is one past the newest sample, and `calm_s` the seconds since the last fault or artefact.
 * The scratch ends in the signal's oldest NODOFF_SHARED_SAMPLES, so those must be read first. */
void nodoff_features(const float *end, int calm_s, nodoff_line *lines, float *scratch, float *levels);
NODOFF_SELDOM void nodoff_remove_lines(nodoff_line *lines, float *power);

NODOFF_SELDOM void nodoff_restart_baselines(nodoff_context *context);
NODOFF_SELDOM void nodoff_age_context(nodoff_context *context, int fault, int steadiness);
NODOFF_SELDOM void nodoff_update_context(nodoff_context *context, int steadiness, const float *levels, float *inputs);

/* Takes the probability of sleep for the latest inputs, and returns whether a doze is not yet over. */
NODOFF_SELDOM int nodoff_guard_baselines(nodoff_context *context, float p, int alarm);

/* The probability of sleep, from scaled inputs. */
float nodoff_classify(const float *input);

/* What an electrode says of one window. The rest is unset unless it `is_good`. */
typedef struct {
    char is_good, is_dozing;
    float p, power;
} nodoff_verdict;

NODOFF_SELDOM void nodoff_judge_second(nodoff_electrode *electrode, const float *signal, float *scratch);
NODOFF_SELDOM void nodoff_classify_window(nodoff_electrode *electrode, const float *signal, float *scratch, int alarm,
                                          nodoff_verdict *verdict);

/* The one record that the alarm policy takes each second, as in evidence.py. It starts as all zeros. */
typedef struct {
    float p, sleepiest;
    char has_p, worn;
#if NODOFF_SIDE_COUNT
    char has_closing, opened, long_blink;
    float shut_odds, shut_s;
#endif
} nodoff_evidence;

NODOFF_SELDOM void nodoff_fuse_electrodes(nodoff_detector *detector, const nodoff_verdict *verdicts, nodoff_evidence *evidence);

#if NODOFF_SIDE_COUNT
/* Takes each side's newest second and its fault. The lids use the scratch until the eyes have been judged. */
NODOFF_SELDOM void nodoff_follow_lids(nodoff_lids *lids, const float *const *seconds, const unsigned char *faults, float *scratch);
NODOFF_SELDOM void nodoff_judge_eyes(nodoff_eyes *eyes, nodoff_evidence *evidence);
float nodoff_classify_eyes(const float *input);
#endif

/* One sensitivity's thresholds. What this export has no use for takes no flash. */
typedef struct {
    float on_odds, off_odds, drowsy, smoothing, rise, fall, backoff_decay, awake_backoff_decay;
#if NODOFF_SIDE_COUNT
    float shut_odds;
#endif
#if NODOFF_ALL_RULES_ARE_SEQUENTIAL
#define NODOFF_HELD(rule, member) 0
#else
#define NODOFF_HELD(rule, member) (rule)->member
    float on, off;
    int hold_steps;
#endif
} nodoff_rule;

typedef struct {
    float backoff, max_backoff;
    short rest_s;
} nodoff_answer_rule;

NODOFF_SELDOM nodoff_state nodoff_update_policy(nodoff_policy *policy, const nodoff_evidence *evidence);

#endif
