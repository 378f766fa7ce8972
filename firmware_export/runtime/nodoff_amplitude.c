/* Judges the amplitude: against its own past in any unit, and against what EEG can be in microvolts. */
#include "nodoff_stages.h"

static int against_limits(nodoff_amplitude *a, float power) {
    const float smallest = a->in_microvolts ? NODOFF_SMALLEST_UV : NODOFF_SMALLEST_IN_ANY_UNIT;
    int count = 0;
    a->large_seconds = (2 * a->large_seconds + a->jolt) % (1 << NODOFF_RECENT_S);
    for (int age = 0; age < NODOFF_RECENT_S; age++) count += (a->large_seconds >> age) & 1;
    if (a->jolt && 2 * count > NODOFF_RECENT_S) return NODOFF_LARGE;
    return power < smallest * smallest ? NODOFF_SMALL : NODOFF_GOOD;
}

static float rise_of(const nodoff_amplitude *a) { return a->seen_s ? a->whole - a->past_whole : 0.0f; }

int nodoff_judge_amplitude(nodoff_amplitude *a, const float *powers) {
    a->whole = nodoff_log_power(powers[NODOFF_WHOLE]);
    a->fast = nodoff_log_power(powers[NODOFF_FAST]);
    a->jolt = a->in_microvolts && powers[NODOFF_WHOLE] > NODOFF_LARGEST_UV * NODOFF_LARGEST_UV;
    a->tail_s = a->tail_s && rise_of(a) > NODOFF_TAIL_DECADES ? a->tail_s - 1 : 0;
    if (a->jolt || rise_of(a) > NODOFF_ARTEFACT_DECADES) a->tail_s = NODOFF_RECENT_S;
    a->steadiness = a->tail_s ? NODOFF_ARTEFACT : NODOFF_STEADY;
    const int verdict = against_limits(a, powers[NODOFF_WHOLE]);
    a->possible = verdict == NODOFF_GOOD && !a->jolt;
    if (verdict != NODOFF_GOOD) return verdict;
    if (rise_of(a) > NODOFF_SURGE_DECADES) return NODOFF_LARGE;
    return rise_of(a) < -NODOFF_COLLAPSE_DECADES ? NODOFF_COLLAPSED : NODOFF_GOOD;
}

/* Add the judged second to the past, or drop the past if that was what misled. */
void nodoff_remember_amplitude(nodoff_amplitude *a, int looks_like_eeg) {
    const float rise = rise_of(a);
    const int plausible = looks_like_eeg && a->possible, alive = rise > -NODOFF_DEAD_DECADES;
    const int changed = rise > NODOFF_ARTEFACT_DECADES || (alive && rise < -NODOFF_COLLAPSE_DECADES);
    const int quieter = alive && rise < -NODOFF_SETTLING_DECADES;
    a->changed_run = plausible && changed ? a->changed_run + 1 : 0;
    a->settling_run = plausible && quieter && a->seen_s < NODOFF_PAST_S ? a->settling_run + 1 : 0;
    if ((a->changed_run > a->seen_s && a->changed_run > NODOFF_RECENT_S) || a->settling_run >= NODOFF_RECENT_S) {
        a->seen_s = a->changed_run = a->settling_run = 0;
        a->steadiness = NODOFF_SETTLED;
    } else if (plausible && a->steadiness == NODOFF_STEADY && rise > -NODOFF_COLLAPSE_DECADES && !a->settling_run) {
        a->seen_s = nodoff_count_up(a->seen_s, NODOFF_PAST_S);
        a->past_whole += (a->whole - a->past_whole) / (float)a->seen_s;
        a->past_fast += (a->fast - a->past_fast) / (float)a->seen_s;
    }
}
