/* A bare-metal detector: check the build, then decide once a second for as long as samples come. */
#include "board.h"
#include "nodoff_selftest.h"

static nodoff_detector detector;

int main(void) {
    nodoff_window window;
    float frame[NODOFF_SITE_COUNT];
    if (nodoff_selftest(&detector)) {
        board_print("self-test FAILED\n");
        return 1;
    }
    board_print("self-test passed\n");
    nodoff_init(&detector);
    for (int filled = 0; board_read_sample(&frame[filled]); filled = (filled + 1) % NODOFF_SITE_COUNT) {
        if (filled < NODOFF_SITE_COUNT - 1) continue;
        nodoff_queue_frame(&detector, frame);
        while (nodoff_poll(&detector, &window)) board_show(&window, nodoff_fault_sounds(&detector));
    }
    return 0;
}
