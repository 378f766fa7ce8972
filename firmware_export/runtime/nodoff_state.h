/* The detector's memory. Callers need its size, and none of its members. No counter grows with the samples. */
#ifndef NODOFF_STATE_H
#define NODOFF_STATE_H

#include "nodoff_config.h"

#if defined(__SIZEOF_INT__) && __SIZEOF_INT__ < 4
typedef unsigned long nodoff_bits; /* Of a float. */
#else
typedef unsigned int nodoff_bits;
#endif

typedef struct {
    volatile unsigned char oldest, newest; /* One byte each, so that any processor reads them whole. */
    volatile nodoff_bits run, slots[NODOFF_QUEUE_SLOTS][NODOFF_SITE_COUNT];
} nodoff_waiting;

typedef struct {
    float re, im;
} nodoff_complex;

typedef struct {
    short following, mains, quiet_run;
    int age, heard_samples, owed_samples;
    float drift, power, heard[2][2];
    nodoff_complex nominal_turn, wave, gains[1 + NODOFF_HARMONICS], multiples[NODOFF_HARMONICS], owed[NODOFF_HARMONICS];
} nodoff_hum;

/* What the second that is being read has held. */
typedef struct {
    char has_last, gap, flat;
    int lost, jumps, repeated, unmoved, falls, at_top, at_bottom;
    float top, bottom, activity, edge, travel;
} nodoff_second;

typedef struct {
    float previous, previous_hum, level, jump_limit;
    int settling, missing_run, flat_run;
    char has_previous;
    char running; /* Whether the last sample was there, and was no repeat. */
    nodoff_second second;
    nodoff_hum hum;
} nodoff_conditioning;

typedef struct {
    int lateness, oldest;
    float history[NODOFF_TAP_COUNT + NODOFF_SPARE_HISTORY]; /* It is moved down when the spare room is used up. */
} nodoff_resampling;

typedef struct {
    float powers[NODOFF_RHYTHM_COUNT], memory[NODOFF_RHYTHM_COUNT][2 * NODOFF_SECTIONS];
} nodoff_rhythms;

typedef struct {
    char in_microvolts, possible, jolt;
    short seen_s, changed_run, settling_run, large_seconds, tail_s, steadiness;
    float whole, fast, past_whole, past_fast;
} nodoff_amplitude;

typedef struct {
    unsigned char noise_run, credit, tone_run, edge_run;
} nodoff_content;

typedef struct {
    short count, clean_s, calm_s, balance_s;
    unsigned char fault, steadiness, filtered;
    float balance, lost_shares[NODOFF_WINDOW_S], clipped_shares[NODOFF_WINDOW_S]; /* The newest first. */
    nodoff_amplitude amplitude;
    nodoff_content content;
} nodoff_quality;

typedef struct {
    float pitch, size;
    unsigned char steady_s, kept_s;
} nodoff_line;

typedef struct {
    float weight, levels[NODOFF_LEVEL_COUNT + NODOFF_EXTRA_COUNT];
} nodoff_mean;

typedef struct {
    unsigned char contact_run, gap_steps, steps_since_fitted, refitted;
    unsigned char sleepy_s, awake_s, has_copies, doze_s;
    short patience_s;
    nodoff_mean means[NODOFF_MEAN_COUNT];
#if NODOFF_GUARDED
    nodoff_mean newest[NODOFF_BASELINE_COUNT], trusted[NODOFF_BASELINE_COUNT];
    float doze[NODOFF_LEVEL_COUNT];
#endif
} nodoff_context;

typedef struct {
    nodoff_conditioning conditioning;
    nodoff_resampling resampling;
    nodoff_rhythms rhythms;
    nodoff_quality quality;
    nodoff_line lines[NODOFF_MAX_LINES];
    nodoff_context context;
} nodoff_electrode;

/* What fusion remembers of an electrode. */
typedef struct {
    float power, unrest, last_p;
    unsigned char stale_s;
} nodoff_liveliness;

#if NODOFF_SIDE_COUNT
typedef struct {
    float previous, level, previous_sum;
} nodoff_side;

typedef struct {
    unsigned char turned, seen_s;
    float background;
    float *travel; /* The running sum of the lobes. It lies in the scratch, and is made anew each second. */
    nodoff_side sides[NODOFF_SIDE_COUNT];
    float lobes[NODOFF_TRACE_SAMPLES], difference[NODOFF_TRACE_SAMPLES]; /* The sides' mean, and half their difference. */
} nodoff_lids;

typedef struct {
    unsigned char newest;
    float size, height; /* A typical one's, or 0 while that is unknown. */
    float sizes[NODOFF_REMEMBERED], heights[NODOFF_REMEMBERED];
} nodoff_blinks;

typedef struct {
    float shut_step;
    nodoff_blinks blinks;
    nodoff_lids lids;
} nodoff_eyes;
#endif

enum { NODOFF_REST, NODOFF_SUSPECT, NODOFF_QUIET, NODOFF_MEMORY, NODOFF_CHIME, NODOFF_TIMER_COUNT };

typedef struct {
    unsigned char sensitivity, alarm, by_eyes, lids_open, blind_s, good_s, fault_sounds, break_phase;
    unsigned char drowsy_lead_s, recent_alerts, advises_rest, chimes, advice_count;
    short held, alarm_s, since_alarm_s, break_s, left_s[NODOFF_TIMER_COUNT];
    float p, surplus, backoff, blind_share, returned_s, long_blinks;
} nodoff_policy;

typedef struct {
    nodoff_policy policy;
    unsigned long t;
    int filled; /* 100-Hz samples of the second being read. */
    nodoff_waiting waiting;
    nodoff_electrode electrodes[NODOFF_SITE_COUNT]; /* The best first. */
#if NODOFF_CLASSIFIED > 1
    nodoff_liveliness fusion[NODOFF_CLASSIFIED];
#endif
#if NODOFF_SIDE_COUNT
    nodoff_eyes eyes;
#endif
    /* The scratch, then each electrode's signal. The first shares the second that is about to be dropped. */
    float memory[NODOFF_SCRATCH_SAMPLES - NODOFF_SHARED_SAMPLES + NODOFF_SITE_COUNT * NODOFF_SIGNAL_SAMPLES];
} nodoff_detector;

#endif
