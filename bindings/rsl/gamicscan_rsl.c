#include "gamicscan_rsl.h"

#include <math.h>

/* Users' Makefiles name this file, headers.c and slots.c, so its parts are compiled with it. */
#include "job.inc"
#include "radar.inc"
#include "segments.inc"
#include "volumes.inc"

int32_t gscan_next_radar(const gscan_reader *reader, const char *moments, double start, double end,
                         int64_t *segment, Radar **radar) {
    Job job = {.reader = reader, .moments = moments, .start = start, .end = end, .for_uf = 1};
    if (!segment || !radar) return gscan_rsl_say(&job, GSCAN_E_ARGUMENT, "`segment` or `radar` is NULL");
    int32_t status = gscan_rsl_read_radar(&job, segment);
    *radar = job.radar;
    return status;
}

Radar *gscan_window_to_radar(const char *path, const char *options, const char *moments, double start, double end) {
    Job job = {.moments = moments, .start = start, .end = end};
    gscan_rsl_read_file(&job, path, options);
    return job.radar;
}

Radar *gscan_to_radar(const char *path) { return gscan_window_to_radar(path, NULL, NULL, -INFINITY, INFINITY); }
