/* Hands samples from an interrupt to the main loop. Each side writes only its own index, so neither needs a lock. */
#include "nodoff_stages.h"

#define MOST_IN_A_RUN 0x3FFFFFul /* What a NaN has room for. */

static int after(int index) { return index + 1 < NODOFF_QUEUE_SLOTS ? index + 1 : 0; }

static void advance(nodoff_waiting *waiting) { waiting->newest = (unsigned char)after(waiting->newest); }

/* A run of frames that found no room takes one slot, whose first NaN holds their count, so time is kept. */
int nodoff_queue_frame(nodoff_detector *detector, const float *microvolts) {
    nodoff_waiting *waiting = &detector->waiting;
    const int next = after(waiting->newest);
    const int oldest = waiting->oldest;
    if (next == oldest || (waiting->run && after(next) == oldest)) {
        waiting->run += waiting->run < MOST_IN_A_RUN;
        return 0;
    }
    if (waiting->run) {
        for (int site = 0; site < NODOFF_SITE_COUNT; site++) waiting->slots[waiting->newest][site] = NODOFF_NAN_BITS + waiting->run;
        advance(waiting);
        waiting->run = 0;
    }
    for (int site = 0; site < NODOFF_SITE_COUNT; site++) {
        const float sample = microvolts[site];
        waiting->slots[waiting->newest][site] = nodoff_is_nan(sample) ? NODOFF_NAN_BITS + 1 : nodoff_bits_of(sample);
    }
    advance(waiting);
    return 1;
}

int nodoff_queue(nodoff_detector *detector, float microvolts) {
    float frame[NODOFF_SITE_COUNT];
    nodoff_first_alone(microvolts, frame);
    return nodoff_queue_frame(detector, frame);
}

int nodoff_poll(nodoff_detector *detector, nodoff_window *window) {
    nodoff_waiting *waiting = &detector->waiting;
    while (waiting->oldest != waiting->newest) {
        volatile nodoff_bits *slot = waiting->slots[waiting->oldest];
        const nodoff_bits bits = slot[0];
        float frame[NODOFF_SITE_COUNT];
        for (int site = 0; site < NODOFF_SITE_COUNT; site++) frame[site] = nodoff_float_of(slot[site]);
        if (bits > NODOFF_NAN_BITS + 1 && bits <= NODOFF_NAN_BITS + MOST_IN_A_RUN) {
            slot[0] = bits - 1;
        } else {
            waiting->oldest = (unsigned char)after(waiting->oldest);
        }
        if (nodoff_push_frame(detector, frame, window)) return 1;
    }
    return 0;
}
