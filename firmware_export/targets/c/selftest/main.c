/* Runs the self-test on this computer. */
#include <stdio.h>

#include "nodoff_selftest.h"

int main(void) {
    static nodoff_detector detector;
    const int wrong = nodoff_selftest(&detector);
    if (wrong) {
        printf("self-test FAILED: %d results differ from Python's\n", wrong);
    } else {
        printf("self-test passed\n");
    }
    return wrong != 0;
}
