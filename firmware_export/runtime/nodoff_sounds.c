/* Chooses the pattern to play, as outputs/alarm.py does, and follows it note by note. */
#include "nodoff_sounds.h"

/* The gravest last. The alerts' are in the order of their urgency. */
enum { SILENCE, READY, CHIME, REMINDER, FAULT, ALERT };

static const struct {
    unsigned short hz, sound_ms, rest_ms;
} beeps[] = NODOFF_BEEPS;
static const unsigned char first_beeps[] = NODOFF_FIRST_BEEPS; /* Of each pattern, and then the end. */

/* Even a change that is over at once is heard once. */
static void note_news(nodoff_player *player, const nodoff_detector *detector) {
    const nodoff_policy *policy = &detector->policy;
    const unsigned char on_break = (unsigned char)nodoff_on_break(detector);
    const unsigned char chimes = (unsigned char)(policy->chimes + policy->advice_count);
    const unsigned char fault_sounds = (unsigned char)nodoff_fault_sounds(detector);
    unsigned char news = SILENCE;
    if (player->was_on_break && !on_break) player->was_ready = 0;
    if (!player->was_ready && policy->good_s && !on_break) {
        player->was_ready = 1;
        news = READY;
    }
    if (chimes != player->chimes_heard && !on_break) news = CHIME;
    if (fault_sounds && !player->fault_was_sounding) news = on_break ? REMINDER : FAULT;
    if (news > player->owed) player->owed = news;
    player->was_on_break = on_break;
    player->chimes_heard = chimes;
    player->fault_was_sounding = fault_sounds;
}

static unsigned char next_pattern(nodoff_player *player, const nodoff_detector *detector, int is_broken) {
    const unsigned char owed = player->owed;
    if (nodoff_urgency(detector)) return (unsigned char)(ALERT + nodoff_urgency(detector) - 1);
    player->owed = SILENCE;
    if (owed) return owed;
    return is_broken || (nodoff_fault_sounds(detector) && !nodoff_on_break(detector)) ? FAULT : SILENCE;
}

unsigned nodoff_pitch_hz(nodoff_player *player, const nodoff_detector *detector, unsigned long now_ms, int is_broken) {
    unsigned long into_ms = now_ms - player->since_ms;
    note_news(player, detector);
    /* An alert cuts any other pattern short, and its end cuts its own. */
    if ((player->playing >= ALERT) == (nodoff_urgency(detector) > 0)) {
        for (int beep = first_beeps[player->playing]; beep < first_beeps[player->playing + 1]; beep++) {
            const unsigned long length_ms = (unsigned long)beeps[beep].sound_ms + beeps[beep].rest_ms;
            if (into_ms < length_ms) return into_ms < beeps[beep].sound_ms ? beeps[beep].hz : 0;
            into_ms -= length_ms;
        }
    }
    player->playing = next_pattern(player, detector, is_broken);
    player->since_ms = now_ms;
    return 0;
}
