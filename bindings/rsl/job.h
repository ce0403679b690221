/* One call of the adapter: what it was asked for, and what it has told the user. */
#ifndef GAMICSCAN_RSL_JOB_H
#define GAMICSCAN_RSL_JOB_H

#include "headers.h"

/* The bits of warnings, after those of the placeholders. */
enum {
    WHOLE_METRES = GSCAN_RSL_PLACEHOLDER_COUNT,
    LOST_VALUES,
    LONG_SWEEP,
    CHANGED_GATES,
    DAMAGE,
    DAMAGE_IN_WINDOW,
    /* One for each slot. */
    FIRST_LACKING_MOMENT
};

/* What a caller has asked for, and what has been built of it. */
typedef struct {
    const gscan_reader *reader;
    const char *moments;
    double start, end;
    /* Whether the radar must suit every reader of UF: one shape, and no sweep over MOST_RAYS. */
    int for_uf;
    /* What the caller has told RSL not to read. Sweeps count from 0; NULL skips none. */
    unsigned skipped_slots;
    int (*skips_sweep)(int index);
    /* The environment variable that the options come from, or NULL. */
    const char *options_variable;

    /* A bit for each slot that `moments` names, and for each that the radar has a volume for. */
    unsigned named_slots, slots;
    int sweep_count, skipped_sweeps, is_damaged;
    /* Whether a segment was left out for want of a value that an option may supply. */
    int lacks_value;
    /* A bit for each warning that has been given. */
    unsigned warned;
    Radar *radar;
    Ray_header first_ray;
} Job;

int gscan_rsl_has_window(const Job *job);

/* Prints a line on stderr, and returns `status`. Where the line speaks of an option, or a failure may
 * come from one, it also says where the options are given. */
int32_t gscan_rsl_say(const Job *job, int32_t status, const char *format, ...);

/* Passes on the library's words for a failure, and for the job's first damage. */
int32_t gscan_rsl_checked(Job *job, int32_t status);

/* Likewise, for the first damage that counts as `warning`. */
int32_t gscan_rsl_checked_as(Job *job, int32_t status, int warning);

/* Whether a warning is new to the job. A file may have thousands of segments that deserve it. */
int gscan_rsl_is_news(Job *job, int warning);

#define TRY(call)                        \
    do {                                 \
        int32_t tried = (call);          \
        if (tried < 0) return tried;     \
    } while (0)

#endif
