/* Which RSL volume holds each moment, and how its values are stored there. */
#ifndef GAMICSCAN_RSL_SLOTS_H
#define GAMICSCAN_RSL_SLOTS_H

#include "gamicscan_rsl.h"

typedef struct {
    const char *moment;
    int volume;
    float (*f)(Range count);
    Range (*invf)(float value);
    /* RSL's own functions wrap around outside these. */
    float lowest, highest;
} gscan_rsl_slot;

enum { GSCAN_RSL_SLOT_COUNT = 7 };
extern const gscan_rsl_slot gscan_rsl_slots[GSCAN_RSL_SLOT_COUNT];

int gscan_rsl_holds(const gscan_rsl_slot *slot, float value);

/* The count for a value from the library, which is NaN where there is no data. */
Range gscan_rsl_count(const gscan_rsl_slot *slot, float value);

#endif
