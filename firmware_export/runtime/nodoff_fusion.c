/* Joins the electrodes' probabilities of sleep into one, by the mean of their log-odds. A lifeless one is left out. */
#include "nodoff_stages.h"

#if NODOFF_CLASSIFIED > 1

static void watch_electrode(nodoff_liveliness *liveliness, const nodoff_verdict *verdict) {
    if (!NODOFF_POWER_COUNT) {
        liveliness->unrest = NODOFF_MAX_UNREST;
        return;
    }
    float strayed = nodoff_clamp(verdict->power - liveliness->power, -NODOFF_MAX_UNREST, NODOFF_MAX_UNREST);
    if (liveliness->unrest == 0.0f) { /* This is its first window. */
        liveliness->unrest = NODOFF_MAX_UNREST / 2.0f;
        strayed = 0.0f;
    }
    liveliness->power = verdict->power - strayed * (1.0f - 1.0f / NODOFF_POWER_S);
    liveliness->unrest += (fabsf(strayed) - liveliness->unrest) / NODOFF_UNREST_S;
}

static int is_lifeless(float unrest, float odds, float sleepiest_unrest, float sleepiest_odds) {
    if (NODOFF_GUARDED && unrest < NODOFF_DOUBTFUL_UNREST && sleepiest_unrest > NODOFF_LIVELIER * unrest) return 1;
    return unrest < NODOFF_LIFELESS_UNREST && odds < nodoff_min(sleepiest_odds - NODOFF_DISSENT, 0.0f);
}

static void fuse_group(const nodoff_liveliness *fusion, const nodoff_verdict *verdicts, int count, nodoff_evidence *evidence) {
    int sleepiest = -1;
    for (int index = 0; index < count; index++) {
        if (verdicts[index].is_good && (sleepiest < 0 || verdicts[index].p > verdicts[sleepiest].p)) sleepiest = index;
    }
    if (sleepiest < 0) return;
    const float sleepiest_odds = nodoff_log_odds(verdicts[sleepiest].p);
    float total = 0.0f;
    float joined = 0.0f;
    for (int index = 0; index < count; index++) {
        if (!verdicts[index].is_good) continue;
        const float odds = nodoff_log_odds(verdicts[index].p);
        if (is_lifeless(fusion[index].unrest, odds, fusion[sleepiest].unrest, sleepiest_odds)) continue;
        total += odds;
        joined += 1.0f;
    }
    evidence->has_p = 1;
    evidence->p = nodoff_logistic(total / joined);
}

static void remember(nodoff_liveliness *liveliness, const nodoff_verdict *verdict) {
    if (verdict->is_good) {
        liveliness->last_p = verdict->p;
        liveliness->stale_s = 0;
    } else if (liveliness->stale_s < NODOFF_STALE_S) {
        liveliness->stale_s++;
    } else {
        liveliness->last_p = 0.0f;
    }
}

/* The spares count only while none of the monitored electrodes is good. */
void nodoff_fuse_electrodes(nodoff_detector *detector, const nodoff_verdict *verdicts, nodoff_evidence *evidence) {
    nodoff_liveliness *fusion = detector->fusion;
    int dozing_lead = 0;
    for (int index = 0; index < NODOFF_CLASSIFIED; index++) {
        if (verdicts[index].is_good) {
            watch_electrode(&fusion[index], &verdicts[index]);
            dozing_lead += verdicts[index].is_dozing ? 1 : -1;
        }
        if (index >= NODOFF_MONITORED) continue;
        remember(&fusion[index], &verdicts[index]);
        evidence->sleepiest = nodoff_max(evidence->sleepiest, fusion[index].last_p);
    }
    if (dozing_lead > 0) evidence->sleepiest = nodoff_max(evidence->sleepiest, NODOFF_UNWOKEN_P);
    fuse_group(fusion, verdicts, NODOFF_MONITORED, evidence);
    if (NODOFF_CLASSIFIED > NODOFF_MONITORED && !evidence->has_p) {
        fuse_group(fusion + NODOFF_MONITORED, verdicts + NODOFF_MONITORED, NODOFF_CLASSIFIED - NODOFF_MONITORED, evidence);
    }
}

#else

void nodoff_fuse_electrodes(nodoff_detector *detector, const nodoff_verdict *verdicts, nodoff_evidence *evidence) {
    (void)detector;
    if (!verdicts->is_good) return;
    evidence->has_p = 1;
    evidence->p = verdicts->p;
    evidence->sleepiest = verdicts->is_dozing ? nodoff_max(verdicts->p, NODOFF_UNWOKEN_P) : verdicts->p;
}

#endif
