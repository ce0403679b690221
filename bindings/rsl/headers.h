/* RSL's headers, filled from the library's description of a segment. */
#ifndef GAMICSCAN_RSL_HEADERS_H
#define GAMICSCAN_RSL_HEADERS_H

#include "gamicscan_rsl.h"

/* RSL's headers have no mark for "unknown". A sentence for each number that may stand in. */
enum { GSCAN_RSL_PLACEHOLDER_COUNT = 7 };
extern const char *const gscan_rsl_placeholders[GSCAN_RSL_PLACEHOLDER_COUNT];

/* What all rays of a segment share. */
typedef struct {
    Ray_header ray;
    float vertical_beam_width;
    /* A bit for each of gscan_rsl_placeholders that it holds. */
    unsigned placeholders;
} gscan_rsl_common;

gscan_rsl_common gscan_rsl_common_of(const gscan_reader *reader, int64_t segment);

/* A numeric key, or 0 where the file does not give it. */
double gscan_rsl_key(const gscan_reader *reader, int64_t segment, const char *key);

/* Returns 0 if `time` is no date. */
int gscan_rsl_set_time(Ray_header *ray, double time);

/* Fills the site, and the start time from the radar's first ray. */
void gscan_rsl_describe_radar(Radar_header *radar, const gscan_reader *reader, int64_t segment,
                              const Ray_header *first);

#endif
