/* The detector's memory. Callers need its size, and none of its members. No counter grows with the samples. */
#ifndef NODOFF_STATE_H
#define NODOFF_STATE_H

#include "nodoff_config.h"

typedef struct {
    float previous, level, jump_limit;
    int settling, missing_run, flat_run;
    /* Of the second being read: */
    struct {
        int samples, gap, flat, lost, jumps, moves, at_top, at_bottom;
        float top, bottom, activity, mains[2][2];
    } second;
} nodoff_conditioning;

typedef struct {
    int lateness, oldest;
    float history[2 * NODOFF_TAP_COUNT]; /* Each sample is stored twice, so the newest are in one piece. */
} nodoff_resampling;

typedef struct {
    int count, clean_s, mains_run, noise_run, fault;
    float lost_shares[NODOFF_WINDOW_S], clipped_shares[NODOFF_WINDOW_S]; /* The newest first. */
} nodoff_quality;

typedef struct {
    int contact_run;
    float weights[NODOFF_MEAN_COUNT];
    float means[NODOFF_MEAN_COUNT][NODOFF_LEVEL_COUNT + NODOFF_EXTRA_COUNT];
} nodoff_context;

typedef struct {
    float p;
    int held, alarm;
} nodoff_rule;

typedef struct {
    nodoff_conditioning conditioning;
    nodoff_resampling resampling;
    nodoff_quality quality;
    nodoff_context context;
    nodoff_rule rule;
    unsigned long t;
    int filled;                             /* 100-Hz samples of the second being read. */
    float signal[NODOFF_SIGNAL_SAMPLES];    /* At 100 Hz, the oldest first. */
    float scratch[NODOFF_SCRATCH_SAMPLES];
} nodoff_detector;

#endif
