/* Checks the compiled detector against results from Python. It needs no input or output, so it runs on a board. */
#ifndef NODOFF_SELFTEST_H
#define NODOFF_SELFTEST_H

#include "nodoff.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Returns 0 if all is well, and otherwise the number of results that differ. The detector is left as new. */
int nodoff_selftest(nodoff_detector *detector);

#ifdef __cplusplus
}
#endif

#endif
