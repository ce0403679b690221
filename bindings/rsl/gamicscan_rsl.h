/*
 * Reads GAMIC .scan files into RSL's Radar structure. Like RSL, it is not thread-safe, and it
 * prints failures, damage, warnings and the notes that bear on values on stderr.
 *
 * Z, V, W, UZ, SQI, CCOR and SNR go to the volumes DZ, VR, SW, ZT, SQ, CC and SN. Every volume has
 * the same sweeps, in file order; rays lost to damage are left out. A PPI or RHI keeps its sweeps
 * whole. A still antenna's rays come in sweeps of 1000, the most that RSL reads back from UF; index
 * those directly, since RSL's look-up by angle knows nothing of time.
 * A segment that lacks a moment has BADVAL for it, or the radar has no such volume if all its
 * segments do. One that has no wanted moment, or lacks what is needed to decode them, is left out.
 * Under the option unfold=1, the radar's h.project is "vertical V unfolded".
 * No call traps, or changes the caller's floating-point flags.
 * Free a result with RSL_free_radar().
 */
#ifndef GAMICSCAN_RSL_H
#define GAMICSCAN_RSL_H

#include <gamicscan.h>

#ifdef __cplusplus
extern "C" {
#endif

#include <rsl.h>

/* Stands in for RSL_anyformat_to_radar(), and takes its arguments. It reads a .scan or .scan.gz as
 * gscan_to_radar() does, and hands any other file to RSL. It obeys RSL_select_fields() and
 * RSL_read_these_sweeps(), and takes the options of gscan_open() from the environment variable
 * GSCAN_OPTIONS. The other functions heed none of the three. */
Radar *gscan_anyformat_to_radar(char *path, ...);

/* The whole file, or NULL after a failure. */
Radar *gscan_to_radar(const char *path);

/* The rays from `start` up to but not including `end`, in UTC seconds since 1970; either may be
 * infinite. `options` are those of gscan_open(), and `moments` is such as "Z,V". Both may be NULL.
 * Returns NULL after a failure, if there is no such ray, or if a named moment is nowhere in the file. */
Radar *gscan_window_to_radar(const char *path, const char *options, const char *moments,
                             double start, double end);

/* For writing UF. Like gscan_window_to_radar(), but every sweep is cut at 1000 rays, and the radar
 * runs from `*segment` only until the gates, moments, site or scan type change: some readers of UF
 * assume that they never do. Start with `*segment` at 0 and call again until the status is
 * GSCAN_END. With GSCAN_OK and GSCAN_DAMAGED there is a `*radar`. The reader must have been opened
 * without the option `fill`. */
int32_t gscan_next_radar(const gscan_reader *reader, const char *moments, double start, double end,
                         int64_t *segment, Radar **radar);

#ifdef __cplusplus
}
#endif

#endif
