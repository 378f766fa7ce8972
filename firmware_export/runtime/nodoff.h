/* A detector of sleep and of shut eyes, for one to four electrodes: samples in, one decision a second out.
 *
 * It allocates nothing and keeps all of its state in the caller's nodoff_detector.
 * A research and prototyping aid, not a certified safety or medical device. MIT licence.
 */
#ifndef NODOFF_H
#define NODOFF_H

#include "nodoff_state.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef enum { NODOFF_WARMING_UP, NODOFF_AWAKE, NODOFF_DROWSY, NODOFF_ASLEEP, NODOFF_NO_SIGNAL } nodoff_state;
typedef enum {
    NODOFF_GOOD, NODOFF_MISSING, NODOFF_FLAT, NODOFF_CLIPPED, NODOFF_MAINS, NODOFF_NOISE,
    NODOFF_LARGE, NODOFF_SMALL, NODOFF_COLLAPSED, NODOFF_TEST_WAVE, NODOFF_FILTERED
} nodoff_fault;
typedef enum { NODOFF_CAUSE_NONE, NODOFF_CAUSE_EEG, NODOFF_CAUSE_EYES } nodoff_cause;
typedef enum { NODOFF_SENSITIVITY_LOW, NODOFF_SENSITIVITY_NORMAL, NODOFF_SENSITIVITY_HIGH } nodoff_sensitivity;

typedef struct {
    unsigned long t;    /* Seconds of signal so far, at the window's end. */
    float p;            /* The smoothed probability of sleep, or NaN when there is none. */
    nodoff_state state;
    nodoff_fault fault; /* Why the state is NODOFF_NO_SIGNAL. It is the best electrode's. */
    int alarm;          /* Whether an alert stands. It stays raised while the signal is lost. */
    nodoff_cause cause; /* What that alert rests on now. */
} nodoff_window;

/* Make a detector ready, or start it again. Its samples may have any gain. */
void nodoff_init(nodoff_detector *detector);

/* The same for samples that are truly in microvolts, so that an amplitude that EEG cannot have is a fault. */
void nodoff_init_calibrated(nodoff_detector *detector);

/* Call NODOFF_RATE_HZ times a second, with a sample for each of the NODOFF_SITE_COUNT sites, in the order of
 * NODOFF_SITES, and NaN for a lost one. Once a second it fills in the window and returns 1; otherwise it returns 0. */
int nodoff_push_frame(nodoff_detector *detector, const float *microvolts, nodoff_window *window);

/* The same for one electrode. Any further sites count as lost. */
int nodoff_push(nodoff_detector *detector, float microvolts, nodoff_window *window);

/* Pushing in two halves, so that sampling never waits for a decision. Either push, or queue and poll.
 *
 * Queueing only stores the samples. It is safe in one interrupt, timer or task while another runs nodoff_poll,
 * though not during nodoff_init. The queue holds over a fifth of a second; if it is full, the samples count as lost
 * and the result is 0. */
int nodoff_queue_frame(nodoff_detector *detector, const float *microvolts);
int nodoff_queue(nodoff_detector *detector, float microvolts);

/* Works through the queue. Returns 1 as soon as it has filled in a window, and 0 when the queue is empty. */
int nodoff_poll(nodoff_detector *detector, nodoff_window *window);

/* ---- What the driver does. Call these from where you push or poll. */

/* The driver's answer, once for each press. It ends an alert at once and returns 1, and the EEG can start no other
 * for about 15 s. With no alert standing it quiets a lost signal for a minute, changes nothing else, and returns 0. */
int nodoff_acknowledge(nodoff_detector *detector);

/* Says that the headset is coming off, which also answers an alert. A break excuses a lost signal, and nothing else.
 * It ends by itself once the headset is on again, and lapses after a minute if the signal never goes. */
void nodoff_start_break(nodoff_detector *detector);

/* Ends a break now. */
void nodoff_resume(nodoff_detector *detector);

/* An alert that stands goes on. A value that is no sensitivity is ignored. */
void nodoff_set_sensitivity(nodoff_detector *detector, nodoff_sensitivity sensitivity);

/* ---- What the driver should hear. nodoff_sounds.h turns it all into notes. */

/* 0 while no alert stands. An alert starts at 1, which should be soft, and grows to 3 while it goes unanswered. */
int nodoff_urgency(const nodoff_detector *detector);

/* Whether the driver should stop and rest, since alerts keep coming or an answer was slow. */
int nodoff_advises_rest(const nodoff_detector *detector);

/* Whether the signal has been bad for long enough that the driver should hear of it. In a break that holds for one
 * second in every 20 minutes, as a reminder. */
int nodoff_fault_sounds(const nodoff_detector *detector);

/* How often drowsiness has lasted for long enough to chime. It starts again after 255. */
int nodoff_chimes(const nodoff_detector *detector);

int nodoff_on_break(const nodoff_detector *detector);
nodoff_sensitivity nodoff_get_sensitivity(const nodoff_detector *detector);

/* The name that Python gives a state, such as "no_signal". */
const char *nodoff_state_name(nodoff_state state);

#ifdef __cplusplus
}
#endif

#endif
