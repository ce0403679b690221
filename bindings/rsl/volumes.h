/* RSL's volumes, sweeps and rays, filled from segments. */
#ifndef GAMICSCAN_RSL_VOLUMES_H
#define GAMICSCAN_RSL_VOLUMES_H

#include "segments.h"

/* Makes the job's radar, which the caller frees after a failure. GSCAN_END if it got no sweep. */
int32_t gscan_rsl_build(Job *job, const Segment *segments, int count);

#endif
