/* A program for the header of 0.3.0, which calls all of it. Never change it. It reads floats, and answers each alert. */
#include <stdio.h>

#include "nodoff.h"

static nodoff_detector pushed;
static nodoff_detector queued;

int main(void) {
    nodoff_window window;
    nodoff_window polled;
    float sample;
    if (NODOFF_NO_SIGNAL != 4 || NODOFF_FILTERED != 10) return 1;
    nodoff_init(&pushed);
    nodoff_init_calibrated(&queued);
    while (fread(&sample, sizeof sample, 1, stdin)) {
        if (!nodoff_queue(&queued, sample)) return 2;
        const int is_polled = nodoff_poll(&queued, &polled);
        if (!nodoff_push(&pushed, sample, &window)) continue;
        if (!is_polled || polled.t != window.t || polled.state != window.state) return 3;
        if (!window.alarm) continue;
        if (window.fault != NODOFF_GOOD || nodoff_fault_sounds(&pushed) || !(window.p > 0)) return 4;
        printf("%lu %s %d", window.t, nodoff_state_name(window.state), nodoff_urgency(&pushed));
        printf(" %d\n", nodoff_acknowledge(&pushed) && nodoff_acknowledge(&queued) && nodoff_advises_rest(&pushed));
    }
    return 0;
}
