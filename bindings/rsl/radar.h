/* Carries out a job: finds its segments, and has the radar built of them. */
#ifndef GAMICSCAN_RSL_RADAR_H
#define GAMICSCAN_RSL_RADAR_H

#include "job.h"

/* Reads from segment `*next` of the job's reader on: to the end, or for UF until the shape changes.
 * The job has a radar if the status is GSCAN_OK or GSCAN_DAMAGED. */
int32_t gscan_rsl_read_radar(Job *job, int64_t *next);

/* Likewise for all of a file, which it opens and closes. `options` may be NULL. */
int32_t gscan_rsl_read_file(Job *job, const char *path, const char *options);

#endif
