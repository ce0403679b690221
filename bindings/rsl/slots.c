#include "slots.h"

#include <math.h>

#ifndef USE_TWO_BYTE_PRECISION
#error "gamicscan needs an RSL built with USE_TWO_BYTE_PRECISION"
#endif

/* RSL's decibel coding stops at -50, while Z reaches -64 and CCOR -90. Ours is the same from -50
 * up, and keeps lower values in the top counts, which would stand for over 500 dB. */
enum { FIRST_LOW_COUNT = 60000 };
static const float LOWEST_DECIBELS = -100, LOWEST_IN_RSL = -50;

static float decibels_of(Range count) {
    return count < FIRST_LOW_COUNT ? DZ_F(count) : LOWEST_DECIBELS + (float)(count - FIRST_LOW_COUNT) / 100;
}

static Range count_of_decibels(float value) {
    if (value >= LOWEST_IN_RSL || value < LOWEST_DECIBELS) return DZ_INVF(value);
    return (Range)(FIRST_LOW_COUNT + lroundf((value - LOWEST_DECIBELS) * 100));
}

/* RSL_radar_to_uf stores hundredths in 16 bits, which bounds them all at 327. */
const gscan_rsl_slot gscan_rsl_slots[GSCAN_RSL_SLOT_COUNT] = {
    {"Z", DZ_INDEX, decibels_of, count_of_decibels, -100, 327},
    {"V", VR_INDEX, VR_F, VR_INVF, -127, 327},
    {"W", SW_INDEX, VR_F, VR_INVF, -127, 327},
    {"UZ", ZT_INDEX, decibels_of, count_of_decibels, -100, 327},
    {"SQI", SQ_INDEX, SQ_F, SQ_INVF, 0, 1},
    {"CCOR", CC_INDEX, decibels_of, count_of_decibels, -100, 327},
    {"SNR", SN_INDEX, SN_F, SN_INVF, -327, 327},
};

int gscan_rsl_holds(const gscan_rsl_slot *slot, float value) {
    /* Rounding may take a value just outside; one that is far outside has no honest count. */
    return value >= slot->lowest - 0.01f && value <= slot->highest + 0.01f;
}

Range gscan_rsl_count(const gscan_rsl_slot *slot, float value) {
    if (!gscan_rsl_holds(slot, value)) return slot->invf(BADVAL);
    return slot->invf(fminf(fmaxf(value, slot->lowest), slot->highest));
}
