/* Reads frames, and after each second a number for what the driver then does. It prints all that they would hear. */
#include "board.h"

#ifndef __arm__
#include <stdio.h>
int board_read_sample(float *value) { return (int)fread(value, sizeof *value, 1, stdin); }
void board_print(const char *text) { fputs(text, stdout); }
void board_print_number(unsigned long number) { printf("%lu", number); }
#endif

enum { NOTHING, ANSWER, BREAK, RESUME, LOW };

static nodoff_detector detector;

static void show(const nodoff_window *window) {
    const int numbers[] = {window->state, window->cause, nodoff_urgency(&detector), nodoff_fault_sounds(&detector),
                           nodoff_on_break(&detector), nodoff_advises_rest(&detector), nodoff_chimes(&detector)};
    for (unsigned i = 0; i < sizeof numbers / sizeof numbers[0]; i++) {
        board_print_number((unsigned long)numbers[i]);
        board_print(" ");
    }
    board_print("\n");
}

int main(void) {
    nodoff_window window;
    float frame[NODOFF_SITE_COUNT];
    float action;
    nodoff_init_calibrated(&detector);
    for (int filled = 0; board_read_sample(&frame[filled]); filled = (filled + 1) % NODOFF_SITE_COUNT) {
        if (filled < NODOFF_SITE_COUNT - 1) continue;
        nodoff_queue_frame(&detector, frame);
        if (!nodoff_poll(&detector, &window)) continue;
        show(&window);
        if (!board_read_sample(&action)) break;
        if ((int)action == ANSWER) nodoff_acknowledge(&detector);
        if ((int)action == BREAK) nodoff_start_break(&detector);
        if ((int)action == RESUME) nodoff_resume(&detector);
        if ((int)action >= LOW) nodoff_set_sensitivity(&detector, (nodoff_sensitivity)((int)action - LOW));
    }
    return 0;
}
