/* Reads samples in microvolts from standard input, a line for each frame, and prints one JSON line for each window. */
#include <stdio.h>

#include "nodoff.h"

int main(void) {
    static nodoff_detector detector;
    nodoff_window window;
    float frame[NODOFF_SITE_COUNT];
    int filled = 0;
    int matched;
    nodoff_init(&detector);
    while ((matched = scanf("%f%*[, ]", &frame[filled])) == 1) {
        filled = (filled + 1) % NODOFF_SITE_COUNT;
        if (filled || !nodoff_push_frame(&detector, frame, &window)) continue;
        printf("{\"kind\": \"window\", \"t\": %lu, \"state\": \"%s\", ", window.t, nodoff_state_name(window.state));
        if (window.alarm) printf("\"cause\": \"%s\", ", window.cause == NODOFF_CAUSE_EYES ? "eyes" : "eeg");
        if (window.state == NODOFF_WARMING_UP || window.state == NODOFF_NO_SIGNAL) {
            printf("\"p\": null}\n");
        } else {
            printf("\"p\": %.6f}\n", (double)window.p);
        }
        fflush(stdout);
    }
    if (matched == EOF) return 0;
    fprintf(stderr, "the input holds something that is not a number\n");
    return 2;
}
