/* RSL's headers, filled from a segment's keys. */
#ifndef GAMICSCAN_RSL_HEADERS_H
#define GAMICSCAN_RSL_HEADERS_H

#include "gamicscan_rsl.h"

/* A numeric key, or `otherwise` where the file does not give it. */
double gscan_rsl_key(const gscan_reader *reader, int64_t segment, const char *key, double otherwise);

/* What all rays of a segment share. */
Ray_header gscan_rsl_common_header(const gscan_reader *reader, int64_t segment);

/* Returns 0 if `time` is no date. */
int gscan_rsl_set_time(Ray_header *ray, double time);

/* Fills the site, and the start time from the radar's first ray. */
void gscan_rsl_describe_radar(Radar_header *radar, const gscan_reader *reader, int64_t segment,
                              const Ray_header *first);

#endif
