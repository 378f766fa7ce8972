/* Measures each second's power in a few broad bands, for judging contact. */
#include "nodoff_stages.h"

/* g, a1 and a2 of g (1 - z^-2) / (1 + a1 z^-1 + a2 z^-2). */
static const float band_passes[NODOFF_RHYTHM_COUNT][3] = NODOFF_BAND_PASSES;

#if NODOFF_SECTIONS != 3
#error "The loop below is written out for three sections."
#endif

#define SECTION(first, later) \
    (scaled = gain * value, value = scaled + first, first = NODOFF_FMA(-a1, value, later), later = NODOFF_FMA(-a2, value, -scaled))

void nodoff_measure_rhythms(nodoff_rhythms *rhythms, const float *second) {
    for (int band = 0; band < NODOFF_RHYTHM_COUNT; band++) {
        const float gain = band_passes[band][0], a1 = band_passes[band][1], a2 = band_passes[band][2];
        float *kept = rhythms->memory[band], energy = 0.0f;
        float m0 = kept[0], m1 = kept[1], m2 = kept[2], m3 = kept[3], m4 = kept[4], m5 = kept[5];
        for (int i = 0; i < NODOFF_FEATURE_RATE_HZ; i++) {
            float scaled, value = second[i];
            SECTION(m0, m1), SECTION(m2, m3), SECTION(m4, m5);
            energy = NODOFF_FMA(value, value, energy);
        }
        kept[0] = m0, kept[1] = m1, kept[2] = m2, kept[3] = m3, kept[4] = m4, kept[5] = m5;
        rhythms->powers[band] = NODOFF_TINY_POWER + energy / NODOFF_FEATURE_RATE_HZ;
    }
}
