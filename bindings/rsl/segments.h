/* Which segments a radar is made of, and what each gives it. */
#ifndef GAMICSCAN_RSL_SEGMENTS_H
#define GAMICSCAN_RSL_SEGMENTS_H

#include "job.h"

/* A segment's share of the job. */
typedef struct {
    int64_t index, first_ray, ray_count;
    unsigned slots;
    char scan_type[16];
    gscan_rsl_common common;
} Segment;

/* Sets the job's named_slots. Fails if segments can be decoded, and none has a named moment. */
int32_t gscan_rsl_find_named_slots(Job *job);

/* A segment that gives the radar nothing gets no slots, and a warning if it has rays in the window. */
int32_t gscan_rsl_look_at(Job *job, int64_t index, Segment *segment);

/* Sets `joined` if the library would have both segments in one volume of the radar's moments. */
int32_t gscan_rsl_ask_if_joined(Job *job, const Segment *first, const Segment *later, int32_t *joined);

#endif
