/* The stages of the eyes. Places and lengths are in samples of the lids' trace, in which a closing is positive. */
#ifndef NODOFF_EYES_H
#define NODOFF_EYES_H

#include "nodoff_stages.h"

#define NOW NODOFF_TRACE_SAMPLES
#define SECOND NODOFF_LID_RATE_HZ

/* How far the lids closed between two places. */
NODOFF_SELDOM float nodoff_moved(const nodoff_lids *lids, int start, int end);

/* The most that they moved in a direction, 1 or -1, within any `length` samples from `start` to `end`. */
float nodoff_furthest(const nodoff_lids *lids, int start, int end, int length, int direction);

/* A closing has the other sign than was thought. */
NODOFF_SELDOM void nodoff_turn_over(nodoff_lids *lids);

/* Looks at the newest second whose blinks are over, and returns whether it held a full one. */
NODOFF_SELDOM int nodoff_learn_blinks(nodoff_lids *lids, nodoff_blinks *blinks);

/* How far the lids closed in a lobe that peaks here, or 0 if none does that could have shut them. */
NODOFF_SELDOM float nodoff_closing_step(const nodoff_eyes *eyes, int peak);
NODOFF_SELDOM int nodoff_is_long_blink(const nodoff_eyes *eyes, int peak, float step);
NODOFF_SELDOM void nodoff_describe_closing(const nodoff_eyes *eyes, int peak, float step, float *inputs);

#endif
