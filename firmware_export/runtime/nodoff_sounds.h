/* Plays on a buzzer what nodoff plays on a computer. It is optional: the detector does not use it. */
#ifndef NODOFF_SOUNDS_H
#define NODOFF_SOUNDS_H

#include "nodoff.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Start it as all zeros, as a static variable is. */
typedef struct {
    unsigned long since_ms;
    unsigned char playing, owed, was_ready, was_on_break, fault_was_sounding, chimes_heard;
} nodoff_player;

/* The pitch to sound now, or 0 for silence. Call it every few milliseconds, from where you push or poll.
 * `is_broken` is for trouble that only the caller knows of, such as a timer that has stopped. It sounds as a fault. */
unsigned nodoff_pitch_hz(nodoff_player *player, const nodoff_detector *detector, unsigned long now_ms, int is_broken);

#ifdef __cplusplus
}
#endif

#endif
