/*
 * gamicscan: reads GAMIC Enigma III .scan radar files. MIT OR Apache-2.0.
 *
 * Model      A file is a list of blocks. A segment is the rays recorded under one parameter set.
 *            Blocks, segments, rays, gates and elements count from 0, in Fortran and MATLAB too.
 * Status     Functions that return int32_t return GSCAN_OK, GSCAN_END, GSCAN_DAMAGED, GSCAN_LEFT_OUT or
 *            a negative GSCAN_E_ code, so test for "< 0". gscan_last_error() says why. After a
 *            failure a scalar output is unchanged, a text output is empty and an array's content is
 *            undefined.
 * Memory     The caller owns every buffer, and the library keeps no pointer that it is given.
 *            Returned strings are the library's: never free them.
 * Capacity   Counts elements. Too small a one gives GSCAN_E_CAPACITY, and nothing is written past
 *            it. `needed` may be NULL; otherwise it gets the size wanted (for text, with the NUL),
 *            on GSCAN_E_CAPACITY too. To ask for the size, pass a NULL buffer and capacity 0.
 * Text       UTF-8 with a final NUL. Names match in any letter case.
 * Pointers   NULL gives GSCAN_E_ARGUMENT, unless a declaration allows it. Arguments must not overlap:
 *            no output may share memory with another output or an input. Outputs need not be
 *            initialised.
 * Threads    Calls that take a const reader may run at the same time. One that takes a non-const
 *            reader must be the only call on that reader. No thread outlives the call that started
 *            it, so a child process may go on using a reader that was idle during fork().
 * Manners    The library never prints, exits or installs a signal handler. No input makes it abort;
 *            only a heap that is full to the last hundred bytes can.
 * Floats     On x86-64 and ARM64 no call traps, nor does a thread that it starts, and each leaves the
 *            caller's exception masks, flags and rounding mode as it found them. No result depends
 *            on those. A gate without data is a quiet NaN, and comparing one can trap in your own
 *            code: a program built with -ffpe-trap=invalid should give the option fill=-9999.
 * Stability  Within libgamicscan.so.1, functions, constants, keys, ray fields and options are only
 *            ever added.
 */

#ifndef GAMICSCAN_H
#define GAMICSCAN_H

/* Generated from src/ffi by cbindgen; scripts/update-generated rewrites it. */

#include <stdint.h>

/**
 * The version of this header. gscan_version_number() gives that of the library.
 */
#define GSCAN_VERSION_MAJOR 1

/**
 * Rises when something is added.
 */
#define GSCAN_VERSION_MINOR 4

/**
 * Rises when something is corrected.
 */
#define GSCAN_VERSION_PATCH 0

/**
 * Success.
 */
#define GSCAN_OK 0

/**
 * There is no further block, or no ray that late.
 */
#define GSCAN_END 1

/**
 * The result is usable, but part of the file was not. See gscan_damage_at().
 */
#define GSCAN_DAMAGED 2

/**
 * The result is usable, but leaves out part of the file. Only gscan_grid_size() and
 * gscan_read_means() return it.
 */
#define GSCAN_LEFT_OUT 3

/**
 * An argument is NULL or malformed.
 */
#define GSCAN_E_ARGUMENT -1

/**
 * An option is unknown or has a bad value.
 */
#define GSCAN_E_OPTION -2

/**
 * The file does not exist.
 */
#define GSCAN_E_NOT_FOUND -3

/**
 * The operating system refused to open or read the file.
 */
#define GSCAN_E_IO -4

/**
 * The file is something other than a .scan.
 */
#define GSCAN_E_NOT_SCAN -5

/**
 * An index or ray window lies outside what exists, or a value outside its C type.
 */
#define GSCAN_E_RANGE -6

/**
 * No key, moment, field or part of the dialect has that name.
 */
#define GSCAN_E_NAME -7

/**
 * The key, field or block holds another type of value.
 */
#define GSCAN_E_TYPE -8

/**
 * The buffer is too small.
 */
#define GSCAN_E_CAPACITY -9

/**
 * The segment's rays have a layout that is not described.
 */
#define GSCAN_E_UNSUPPORTED -10

/**
 * The value cannot be derived from this file; an option may supply it.
 */
#define GSCAN_E_NO_VALUE -11

/**
 * Damage was met under the option strict=1.
 */
#define GSCAN_E_DAMAGED -12

/**
 * The segment is beyond a limit that an option can raise, or the grid is too large.
 */
#define GSCAN_E_LIMIT -13

/**
 * Memory ran out.
 */
#define GSCAN_E_MEMORY -14

/**
 * The file has shrunk or been overwritten since it was opened.
 */
#define GSCAN_E_CHANGED -15

/**
 * A bug in the library. Please report it.
 */
#define GSCAN_E_INTERNAL -16

/**
 * A key for gscan_get_int64() or gscan_get_double().
 */
#define GSCAN_TYPE_INTEGER 1

/**
 * A key for gscan_get_double().
 */
#define GSCAN_TYPE_DOUBLE 2

/**
 * A key for gscan_get_text().
 */
#define GSCAN_TYPE_TEXT 3

/**
 * The count of every gate of a ray lost to damage.
 */
#define GSCAN_NO_COUNT (-2147483647 - 1)

/**
 * The file gave clear evidence for a part of the dialect.
 */
#define GSCAN_BASIS_DETECTED 1

/**
 * It gave none, so the default stands.
 */
#define GSCAN_BASIS_ASSUMED 2

/**
 * An option set it.
 */
#define GSCAN_BASIS_OPTION 3

/**
 * Nothing in this file depends on it.
 */
#define GSCAN_BASIS_UNUSED 4

/**
 * Damage: a block or header stops short.
 */
#define GSCAN_DAMAGE_CUT 1

/**
 * Damage: bytes that belong to no block: a bad header, inserted junk or zeros.
 */
#define GSCAN_DAMAGE_JUNK 2

/**
 * Damage: a header's Length, Time or Type is wrong, but its block could be made out.
 */
#define GSCAN_DAMAGE_HEADER 3

/**
 * Damage: a compressed block does not inflate, or fails its checksum.
 */
#define GSCAN_DAMAGE_CHECKSUM 4

/**
 * Damage: a block inflates to another size than it states.
 */
#define GSCAN_DAMAGE_SIZE 5

/**
 * Damage: a ray block is not a whole number of rays.
 */
#define GSCAN_DAMAGE_PARTIAL_RAY 6

/**
 * Damage: rays have no readable parameters.
 */
#define GSCAN_DAMAGE_NO_PARAMETERS 7

/**
 * Damage: a parameter block is unreadable.
 */
#define GSCAN_DAMAGE_BAD_PARAMETERS 8

/**
 * Damage: a block is beyond a limit.
 */
#define GSCAN_DAMAGE_LIMIT 9

/**
 * Damage: rays or parameters are used, but nothing vouches for them.
 */
#define GSCAN_DAMAGE_UNVERIFIED 10

/**
 * Damage: rays of an uncompressed block were overwritten with zeros.
 */
#define GSCAN_DAMAGE_ZEROED 11

/**
 * Damage: a segment's rays have a layout that is not described.
 */
#define GSCAN_DAMAGE_UNDECODABLE 12

/**
 * Damage: the list is full and further damage is not in it.
 */
#define GSCAN_DAMAGE_LIST_FULL 13

/**
 * Attributes under CF alone, as for xarray: no standard name or axis that CF lacks.
 */
#define GSCAN_CONVENTION_CF 1

/**
 * Attributes under CfRadial 1.4, which is also Py-ART's model.
 */
#define GSCAN_CONVENTION_CFRADIAL 2

/**
 * Segments with the same moments, gates and site, whose values make one array.
 */
#define GSCAN_GROUP_ARRAY 1

/**
 * Those that also have the same scan type, whose sweeps make one volume.
 */
#define GSCAN_GROUP_VOLUME 2

/**
 * Those that also have the same scales, frequency, beam widths and pulsing mode, which make one
 * CfRadial or UF file.
 */
#define GSCAN_GROUP_FILE 3

/**
 * An export of rays as they were recorded.
 */
#define GSCAN_CONTENTS_RAYS 1

/**
 * An export of means over time.
 */
#define GSCAN_CONTENTS_MEANS 2

/**
 * An export of means on one grid.
 */
#define GSCAN_CONTENTS_GRID 3

/**
 * An open file. Made by gscan_open() or gscan_open_memory(), and freed by gscan_close().
 */
typedef struct gscan_reader gscan_reader;

/**
 * A block's header as stored, and its place among the segments.
 */
typedef struct gscan_block {
  /**
   * Position in the list of blocks.
   */
  int64_t index;
  /**
   * 0 rays, 1 parameters, 3 BITE text; 2, 4 and 5 have no described layout. 10 to 15 are the
   * same, compressed, and 16 is compressed too. Any other type is passed through.
   */
  int64_t type;
  /**
   * Where the header starts; for a .scan.gz, in its inflated bytes.
   */
  int64_t offset;
  /**
   * Length, in bytes before inflation.
   */
  int64_t length;
  /**
   * Time, in seconds since 1970 UTC.
   */
  int64_t time;
  /**
   * LastSDP: where the writer had put the last parameter block.
   */
  int64_t last_params;
  /**
   * LastBlock: where the writer had put the block before.
   */
  int64_t last_block;
  /**
   * -1 where no readable parameters apply.
   */
  int64_t segment;
  /**
   * Index of its first ray within the segment.
   */
  int64_t first_ray;
  /**
   * 0 unless it holds rays that can be decoded.
   */
  int64_t ray_count;
  /**
   * Set to zero.
   */
  int64_t reserved[6];
} gscan_block;

/**
 * One damaged part of a file.
 */
typedef struct gscan_damage {
  /**
   * A GSCAN_DAMAGE_ constant. Later releases may add kinds.
   */
  int64_t kind;
  /**
   * Its first byte; for a .scan.gz, in the inflated bytes.
   */
  int64_t offset;
  /**
   * Its size in bytes.
   */
  int64_t length;
  /**
   * The first block concerned, or -1 if the bytes are in none.
   */
  int64_t block;
  /**
   * The segment that first_ray counts in, or -1.
   */
  int64_t segment;
  /**
   * The first ray that is filled or unverified, or the place where any rays were left out.
   */
  int64_t first_ray;
  /**
   * How many rays are filled or unverified.
   */
  int64_t ray_count;
  /**
   * Set to zero.
   */
  int64_t reserved[5];
} gscan_damage;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/* ============================================================================================== */
/*                                      Versions and errors                                       */
/* ============================================================================================== */

/**
 * The library's version, such as "1.0.0".
 */
const char *gscan_version(void);

/**
 * The library's version as major * 10000 + minor * 100 + patch.
 */
int32_t gscan_version_number(void);

/**
 * A few words for any status. Never NULL.
 */
const char *gscan_status_text(int32_t status);

/**
 * A sentence on this thread's last failure, GSCAN_DAMAGED or GSCAN_LEFT_OUT; empty if there was
 * none. Never NULL. It stays until the next such status in this thread: a call that succeeds does
 * not clear it.
 */
const char *gscan_last_error(void);

/* ============================================================================================== */
/*                             Opening, following and closing a file                              */
/* ============================================================================================== */

/**
 * Opens a .scan or .scan.gz file and indexes its blocks.
 *
 * `path` is the file name's own bytes on Unix, and UTF-8 on Windows. `options` is NULL, empty, or
 * key=value pairs separated by commas, such as "fill=-9999,threads=1"; docs/options.md lists them.
 * GSCAN_DAMAGED gives a working reader too. On failure the reader is set to NULL.
 */
int32_t gscan_open(const char *path, const char *options, struct gscan_reader **reader);

/**
 * Like gscan_open(), for a file in memory. The bytes are copied, so they may be freed at once.
 */
int32_t gscan_open_memory(const uint8_t *bytes,
                          int64_t size,
                          const char *options,
                          struct gscan_reader **reader);

/**
 * Frees a reader and closes its file. NULL is harmless.
 */
void gscan_close(struct gscan_reader *reader);

/**
 * Picks up what has been written to a growing file. The reader then gives what a new one would,
 * so the times of the last minutes can move, and all times while the file is young. After any
 * failure but GSCAN_E_DAMAGED the reader is as it was, and the call may be repeated.
 *
 * gscan_next_block() goes back to a block that has gained bytes or rays, as a half-written one
 * does. GSCAN_DAMAGED means new damage, or a last block that is still half written.
 */
int32_t gscan_refresh(struct gscan_reader *reader);

/**
 * A number below 2^53 that stands for the first `ray_count` rays of the file, counted through all
 * segments, or a negative status: GSCAN_E_RANGE if it has fewer. It reads nothing.
 *
 * It stays the same while the file grows, and changes if any of those rays gains or loses its place.
 * So a program that opens a file again, with the same build of the library, can tell whether the
 * indices that it has kept still hold.
 */
int64_t gscan_ray_digest(const struct gscan_reader *reader,
                         int64_t ray_count);

/**
 * Frees the caches of all readers that have the option cache_bytes, and returns how many bytes they
 * held. Each then reads as if it lacked that option, until it is refreshed.
 *
 * The library does this itself when it runs out of memory. Call it when your own allocation fails.
 * Other threads may be reading meanwhile.
 */
int64_t gscan_free_caches(void);

/* ============================================================================================== */
/*                                             Blocks                                             */
/* ============================================================================================== */

/**
 * Describes the next block and returns GSCAN_OK, or returns GSCAN_END after the last.
 * It reads nothing, so it never returns GSCAN_DAMAGED.
 */
int32_t gscan_next_block(struct gscan_reader *reader, struct gscan_block *block);

/**
 * Makes gscan_next_block() start again at the first block.
 */
int32_t gscan_rewind(struct gscan_reader *reader);

/**
 * The number of blocks, or a negative status.
 */
int64_t gscan_block_count(const struct gscan_reader *reader);

/**
 * Describes the block at `index`, without moving gscan_next_block().
 */
int32_t gscan_block_at(const struct gscan_reader *reader, int64_t index, struct gscan_block *block);

/**
 * Copies the text of a BITE block (type 3 or 13), whatever its stored encoding.
 * Other blocks give GSCAN_E_TYPE. A bad or oversized one gives GSCAN_DAMAGED and empty text.
 */
int32_t gscan_block_text(const struct gscan_reader *reader,
                         int64_t block,
                         char *text,
                         int64_t capacity,
                         int64_t *needed);

/**
 * Copies the inflated payload of any block.
 * A bad or oversized one gives GSCAN_DAMAGED and no bytes; a cut one, the bytes that are left.
 */
int32_t gscan_block_bytes(const struct gscan_reader *reader,
                          int64_t block,
                          uint8_t *bytes,
                          int64_t capacity,
                          int64_t *needed);

/* ============================================================================================== */
/*                                 Segments and their parameters                                  */
/* ============================================================================================== */

/**
 * The number of segments, or a negative status. A segment may have no rays.
 */
int64_t gscan_segment_count(const struct gscan_reader *reader);

/**
 * Gets any numeric key of a segment. `element` is 0 unless the key is an array.
 *
 * The keys are the parameter fields as stored, such as "u64HighPrf" and "usAGC", and these:
 * ray_count, gate_count, data_format, gate_spacing (m), first_gate (m, its centre), nyquist (m/s),
 * wavelength (m), prf (Hz), pulse_width (s), latitude, longitude (degrees), altitude (m),
 * position_known (0 if the position is unset or impossible), unfolded (the option `unfold`), and
 * dbz0 (dBZ, the noise at 1 km; NaN if it is unset or implausible).
 * One that cannot be derived gives GSCAN_E_NO_VALUE. ray_count is 0 if rays cannot be decoded.
 */
int32_t gscan_get_double(const struct gscan_reader *reader,
                         int64_t segment,
                         const char *key,
                         int64_t element,
                         double *value);

/**
 * Like gscan_get_double(), exactly, for keys of GSCAN_TYPE_INTEGER.
 */
int32_t gscan_get_int64(const struct gscan_reader *reader,
                        int64_t segment,
                        const char *key,
                        int64_t element,
                        int64_t *value);

/**
 * Copies a text key: a stored name such as "radarLoc"; "moments", such as "Z,V,UZ,W"; or
 * "scan_type", one of vertical, fixed, ppi and rhi, for which the segment's rays are read once.
 */
int32_t gscan_get_text(const struct gscan_reader *reader,
                       int64_t segment,
                       const char *key,
                       char *text,
                       int64_t capacity,
                       int64_t *needed);

/**
 * The number of keys. They are the same for every segment and file.
 */
int64_t gscan_key_count(void);

/**
 * The name of the key at `index`, or NULL if there is none. Indices may differ between releases.
 */
const char *gscan_key_name(int64_t index);

/**
 * The unit of the key at `index`: empty if it has none or it is not known, NULL if there is no key.
 */
const char *gscan_key_unit(int64_t index);

/**
 * Gets a key's GSCAN_TYPE_ and its number of elements (1 for text). Either output may be NULL.
 */
int32_t gscan_key_info(const char *key, int32_t *key_type, int64_t *length);

/**
 * Copies a segment's parameter record as stored, inflated, with any part of a later edition.
 */
int32_t gscan_params_bytes(const struct gscan_reader *reader,
                           int64_t segment,
                           uint8_t *bytes,
                           int64_t capacity,
                           int64_t *needed);

/* ============================================================================================== */
/*                                       Moments and ranges                                       */
/* ============================================================================================== */

/**
 * Decodes moments for a window of rays, as `values[moment][ray][gate]`; Fortran and MATLAB see
 * (gate, ray, moment). `capacity` must be at least moments * ray_count * gate_count.
 *
 * `names` is one moment, or several separated by commas and decoded in one pass: Z, UZ (dBZ),
 * V, W (m/s), SQI, CCOR, SNR (dB), I, Q, LOG (ADU), FFT (dBc). The key "moments" lists a segment's.
 * A gate without data gets NaN, or the option `fill`. GSCAN_DAMAGED means that the window has
 * rays that were filled likewise, or are unverified. A window that leaves the segment gives
 * GSCAN_E_RANGE. A segment that cannot be decoded reports why, ahead of any other error.
 * Under the option unfold=1, V of vertical rays is unfolded, whichever window is read.
 * Large reads use several threads, up to the option `threads`.
 */
int32_t gscan_read_moments(const struct gscan_reader *reader,
                           int64_t segment,
                           const char *names,
                           int64_t first_ray,
                           int64_t ray_count,
                           float *values,
                           int64_t capacity);

/**
 * Like gscan_read_moments(), for the stored counts, which need no Nyquist velocity.
 * A ray lost to damage gets GSCAN_NO_COUNT. Under the option unfold=1, V gives GSCAN_E_TYPE,
 * because unfolded values have no counts.
 */
int32_t gscan_read_counts(const struct gscan_reader *reader,
                          int64_t segment,
                          const char *names,
                          int64_t first_ray,
                          int64_t ray_count,
                          int32_t *counts,
                          int64_t capacity);

/**
 * Gets how one moment's counts become values, count * gain + offset, under the options in force,
 * and whether count 0 means "no data" (1) or not (0). Any output may be NULL.
 */
int32_t gscan_moment_scale(const struct gscan_reader *reader,
                           int64_t segment,
                           const char *name,
                           double *gain,
                           double *offset,
                           int32_t *zero_is_missing);

/**
 * Copies one moment's `attribute`: "unit", "name", "long_name", "export_name" (its name in
 * CfRadial, such as DBZH, which works wherever a moment is named), "standard_name" (CF's, or empty)
 * or "cell_methods" (CF's, for its means over time).
 */
int32_t gscan_moment_text(const struct gscan_reader *reader,
                          int64_t segment,
                          const char *name,
                          const char *attribute,
                          char *text,
                          int64_t capacity,
                          int64_t *needed);

/**
 * Copies the range of each gate's centre, in metres. `capacity` must be at least gate_count.
 */
int32_t gscan_read_ranges(const struct gscan_reader *reader,
                          int64_t segment,
                          double *ranges,
                          int64_t capacity);

/* ============================================================================================== */
/*                                    Times, angles and sweeps                                    */
/* ============================================================================================== */

/**
 * Reads one value for each ray of a window. `capacity` must be at least ray_count.
 *
 * `name` is "time" (UTC seconds since 1970), "azimuth" (degrees, 0 up to 360), "elevation"
 * (degrees, -90 up to 270), another physical value such as "burst_power", or a stored header field
 * such as `ITime` or `sSDPStatus[2]`; gscan_ray_field_name() lists them. A ray lost to damage gets
 * NaN whatever the option `fill`, and the status is GSCAN_DAMAGED. The first request for a time
 * reads every block that no call has read yet, so that no time depends on the window asked for.
 * Times are whole microseconds, and increase strictly unless the blocks' times go back.
 */
int32_t gscan_read_ray_field(const struct gscan_reader *reader,
                             int64_t segment,
                             const char *name,
                             int64_t first_ray,
                             int64_t ray_count,
                             double *values,
                             int64_t capacity);

/**
 * Like gscan_read_ray_field(), exactly, for stored header fields. A lost ray gets INT64_MIN.
 */
int32_t gscan_read_ray_int64(const struct gscan_reader *reader,
                             int64_t segment,
                             const char *name,
                             int64_t first_ray,
                             int64_t ray_count,
                             int64_t *values,
                             int64_t capacity);

/**
 * The name of the ray field at `index`, or NULL after the last.
 */
const char *gscan_ray_field_name(int64_t index);

/**
 * The unit of the ray field at `index`: empty if it has none, NULL after the last.
 */
const char *gscan_ray_field_unit(int64_t index);

/**
 * Finds the file's first ray at or after `time`, in UTC seconds since 1970.
 * Returns GSCAN_END, and leaves the outputs alone, if every ray is earlier. `time` is taken to the
 * nearest microsecond. If a ray is found, but a damaged one is or may have been the first, the
 * status is GSCAN_DAMAGED. If only lost rays may be that late, it is GSCAN_END, and the damage list
 * has them.
 */
int32_t gscan_find_ray(const struct gscan_reader *reader,
                       double time,
                       int64_t *segment,
                       int64_t *ray);

/**
 * Finds the window of a segment's rays from `start_time` up to but not including `end_time`, which
 * may be infinite. ray_count is 0 if there are none. Where time goes back within the segment, as
 * in files joined out of order, this is the shortest window that holds them all.
 *
 * The status is GSCAN_DAMAGED if damaged rays are, or may have been, within those times. Lost rays
 * have no time, so those at either end lie outside the window, and only this call tells of them.
 */
int32_t gscan_find_rays(const struct gscan_reader *reader,
                        int64_t segment,
                        double start_time,
                        double end_time,
                        int64_t *first_ray,
                        int64_t *ray_count);

/**
 * The number of sweeps in a segment, or a negative status. Together they hold each ray once.
 * A vertical or fixed antenna makes one sweep; PPI and RHI are split by the rays' angles.
 * Under strict=1, the calls on sweeps fail if any ray of the segment is damaged.
 */
int64_t gscan_sweep_count(const struct gscan_reader *reader, int64_t segment);

/**
 * Gets a sweep's window of rays and its fixed angle in degrees: the median azimuth of an RHI, and
 * the median elevation otherwise. Any output may be NULL.
 */
int32_t gscan_sweep_at(const struct gscan_reader *reader,
                       int64_t segment,
                       int64_t index,
                       int64_t *first_ray,
                       int64_t *ray_count,
                       double *fixed_angle);

/* ============================================================================================== */
/*                                        Means over time                                         */
/* ============================================================================================== */

/**
 * The number of intervals for gscan_read_means(), or a negative status.
 *
 * Means cover `segment` and all that join it under GSCAN_GROUP_VOLUME. A scanning antenna gives
 * GSCAN_E_ARGUMENT. Intervals last `seconds`, from 0.001 up, and begin at UTC multiples of that;
 * those without rays are left out. Only rays from `start_time` up to but not including `end_time`
 * count, and either may be infinite. Lost rays and rays in transition do not count. Where a fixed
 * antenna changes its aim within an interval, only the aim of the interval's "segment" counts.
 */
int64_t gscan_interval_count(const struct gscan_reader *reader,
                             int64_t segment,
                             double seconds,
                             double start_time,
                             double end_time);

/**
 * Reads one value for each interval that gscan_interval_count() counts. `name` is "time" (its
 * middle), "start_time", "end_time", "ray_count", "n_samples" (the pulses of all its rays, or NaN),
 * "azimuth" or "elevation" (the means of its rays), or "segment": the one with most of its rays,
 * whose settings, such as the Nyquist velocity, describe it.
 */
int32_t gscan_read_interval_field(const struct gscan_reader *reader,
                                  int64_t segment,
                                  const char *name,
                                  double seconds,
                                  double start_time,
                                  double end_time,
                                  double *values,
                                  int64_t capacity);

/**
 * Averages the moments `names` over the intervals that gscan_interval_count() counts, as
 * `values[moment][interval][gate]`. `capacity` must be at least moments * intervals * gate_count.
 *
 * Z, UZ, SNR and FFT are averaged in linear units, with no echo as zero. V is averaged as an
 * angle while it is folded, over the rays that have the Nyquist velocity of the interval's
 * "segment". Unfolded V and the other moments get the plain mean of the rays with data. V and W
 * count only where Z has echo. A gate with data in under a tenth of the rays gets NaN, or the
 * option `fill`. The option `mask` has no effect.
 *
 * If some of the segments lack the calibration for the option `min_snr`, their rays do not count,
 * and the status is GSCAN_LEFT_OUT unless it is GSCAN_DAMAGED. gscan_last_error() tells of both.
 */
int32_t gscan_read_means(const struct gscan_reader *reader,
                         int64_t segment,
                         const char *names,
                         double seconds,
                         double start_time,
                         double end_time,
                         float *values,
                         int64_t capacity);

/* ============================================================================================== */
/*                              Means on one grid of time and range                               */
/* ============================================================================================== */

/**
 * Gets the size of the grid for gscan_read_grid(): the means of all vertical rays in the file, on
 * one regular grid of time and range, whatever settings change.
 *
 * Intervals last `seconds` and begin at UTC multiples of that. Every one from the first with rays
 * to the last is there. Only rays from `start_time` up to but not including `end_time` count, and
 * either may be infinite. If `metres` is 0, the cells are the widest gates of those rays, continued
 * to the furthest gate. Otherwise they are that wide, from the same lower edge; narrower ones are
 * refused, and so are positions over 100 m from the first. Beyond 500,000 intervals, or a hundred
 * million cells in all, the status is GSCAN_E_LIMIT. Without any ray to count, the call fails.
 *
 * The status is GSCAN_LEFT_OUT if the grid lacks rays that do not point up, segments without Z or
 * without what a threshold goes by, or gates below its lowest cell. gscan_last_error() then says
 * which. Only this call tells of those, and only the other two of damage.
 */
int32_t gscan_grid_size(const struct gscan_reader *reader,
                        double seconds,
                        double metres,
                        double start_time,
                        double end_time,
                        int64_t *interval_count,
                        int64_t *cell_count);

/**
 * Reads an axis of the grid. For each cell, `name` is "range" (its centre) or "cell_width", in
 * metres. For each interval, it is one of the names of gscan_read_interval_field(), such as "time"
 * or "ray_count". An interval without rays has the segment and the angles of the one before it.
 */
int32_t gscan_read_grid_field(const struct gscan_reader *reader,
                              const char *name,
                              double seconds,
                              double metres,
                              double start_time,
                              double end_time,
                              double *values,
                              int64_t capacity);

/**
 * Averages the moments `names` on the grid of gscan_grid_size(), as `values[moment][interval][cell]`.
 * `capacity` must be at least moments * interval_count * cell_count.
 *
 * Each gate counts in the cell that holds its centre, as one sample under the rules of
 * gscan_read_means(). A ray does not count in cells that it does not reach, nor for a moment that
 * it lacks. Cells without data get NaN, or the option `fill`.
 */
int32_t gscan_read_grid(const struct gscan_reader *reader,
                        const char *names,
                        double seconds,
                        double metres,
                        double start_time,
                        double end_time,
                        float *values,
                        int64_t capacity);

/* ============================================================================================== */
/*                                  What was assumed, and notes                                   */
/* ============================================================================================== */

/**
 * The name of the part of the dialect at `index`, such as "sample_order", or NULL after the last.
 * Each is also the name of the option that overrides it.
 */
const char *gscan_dialect_name(int64_t index);

/**
 * Copies how one part of the dialect is read: a value of its option, such as "big", or "mixed"
 * where the file's blocks differ. `basis` may be NULL; it gets a GSCAN_BASIS_ constant.
 * "clock" and "time_marks" read the whole file once.
 */
int32_t gscan_get_dialect(const struct gscan_reader *reader,
                          const char *name,
                          char *text,
                          int64_t capacity,
                          int64_t *needed,
                          int32_t *basis);

/**
 * Copies sentences, one a line, on what is unusual about the file without being damage, such as a
 * clock restart or a longer parameter record. Empty if nothing is. Reads the whole file once.
 */
int32_t gscan_get_notes(const struct gscan_reader *reader,
                        char *text,
                        int64_t capacity,
                        int64_t *needed);

/**
 * Like gscan_get_notes(), for those notes by which values, times or the position may be wrong or
 * only estimated. A program should show them unasked. An ordinary file has none.
 */
int32_t gscan_get_value_notes(const struct gscan_reader *reader,
                              char *text,
                              int64_t capacity,
                              int64_t *needed);

/* ============================================================================================== */
/*                                             Damage                                             */
/* ============================================================================================== */

/**
 * Reads and checks every block, which completes the damage list.
 * Returns GSCAN_OK only if the whole file is intact and all its rays can be decoded.
 */
int32_t gscan_verify(const struct gscan_reader *reader);

/**
 * The length of the damage list, or a negative status. Opening finds damage to the file's
 * structure; a bad checksum joins the end of the list when a call first asks for its block or rays.
 */
int64_t gscan_damage_count(const struct gscan_reader *reader);

/**
 * Describes the entry at `index` of the damage list. Only gscan_refresh() renumbers entries.
 */
int32_t gscan_damage_at(const struct gscan_reader *reader,
                        int64_t index,
                        struct gscan_damage *damage);

/**
 * Copies a sentence for a person on the entry at `index` of the damage list.
 */
int32_t gscan_damage_text(const struct gscan_reader *reader,
                          int64_t index,
                          char *text,
                          int64_t capacity,
                          int64_t *needed);

/**
 * A short name for a kind of damage, such as "checksum", or NULL if there is no such kind.
 */
const char *gscan_damage_kind_name(int64_t kind);

/* ============================================================================================== */
/*                                The description of exported data                                */
/* ============================================================================================== */

/**
 * The name of the exported variable at `index`, or NULL after the last. These are CfRadial's names,
 * such as "azimuth", "nyquist_velocity" and "DBZH", and are the same for every file.
 * Means also have "time_bounds" and "ray_count", which are not listed here.
 */
const char *gscan_variable_name(int64_t index);

/**
 * Copies one `property` of an exported variable. A moment may also be named as in "Z".
 *
 * "role" says where its values are: ray (the ray field of that name), range, site or instrument
 * (gscan_read_variable()), sweep (gscan_sweep_at() and gscan_sweep_text()), moment, or, for the two
 * that only means have, interval (gscan_read_interval_field()).
 * "dimensions" is such as "time,range", and empty for a scalar. "type" is float64, float32, int32,
 * int8 or text. "moment" is a moment's short name, and otherwise empty. "pyart_name" is its name in
 * Py-ART's own vocabulary.
 */
int32_t gscan_variable_text(const char *variable,
                            const char *property,
                            char *text,
                            int64_t capacity,
                            int64_t *needed);

/**
 * Copies a variable's attribute at `index` as "name=value", for data that begins in `segment`.
 * After the last, the text is empty and the status GSCAN_END.
 *
 * An empty `variable` stands for the whole file, whose "history" reads the file once. `value_type`
 * may be NULL; it gets GSCAN_TYPE_TEXT, or GSCAN_TYPE_DOUBLE if the value is a decimal number.
 * _FillValue, scale_factor, add_offset and the units of time are the writer's to add.
 */
int32_t gscan_attribute_at(const struct gscan_reader *reader,
                           int64_t segment,
                           int32_t convention,
                           const char *variable,
                           int64_t index,
                           char *text,
                           int64_t capacity,
                           int64_t *needed,
                           int32_t *value_type);

/**
 * Like gscan_attribute_at(), with the further attributes that are true of one export. That holds
 * `contents`, a GSCAN_CONTENTS_ constant, of the `segment_count` segments listed in `segments`.
 *
 * V has field_folds and its limits if it is folded at one Nyquist velocity in all of them. For
 * means, list the intervals' segments: time then has bounds, and each moment its cell_methods.
 * So it is for a grid, whose range lacks meters_to_center_of_first_gate and meters_between_gates:
 * those are the writer's to add, from its cells.
 */
int32_t gscan_export_attribute_at(const struct gscan_reader *reader,
                                  const int64_t *segments,
                                  int64_t segment_count,
                                  int32_t contents,
                                  int32_t convention,
                                  const char *variable,
                                  int64_t index,
                                  char *text,
                                  int64_t capacity,
                                  int64_t *needed,
                                  int32_t *value_type);

/**
 * Reads a numeric variable of the role site or instrument: one value for each of `segment_count`
 * segments from `first_segment` on, and NaN where the file does not give it.
 */
int32_t gscan_read_variable(const struct gscan_reader *reader,
                            const char *variable,
                            int64_t first_segment,
                            int64_t segment_count,
                            double *values,
                            int64_t capacity);

/**
 * Says which segments belong together under `grouping`, a GSCAN_GROUP_ constant. `groups` gets a
 * number for every segment: from 0 in the order of first appearance, or -1 if it has no rays.
 *
 * If `moments` is NULL, a group has one data format. If it is such as "Z,V", its segments need
 * agree only in which of those they hold. All but GSCAN_GROUP_ARRAY read the rays' angles once.
 */
int32_t gscan_segment_groups(const struct gscan_reader *reader,
                             int32_t grouping,
                             const char *moments,
                             int64_t *groups,
                             int64_t capacity);

/**
 * Sets `joined` to 1 if gscan_segment_groups() would put two segments in one group, and to 0 if not.
 */
int32_t gscan_segments_join(const struct gscan_reader *reader,
                            int64_t segment,
                            int64_t other_segment,
                            int32_t grouping,
                            const char *moments,
                            int32_t *joined);

/**
 * Copies the text called `name` of a segment's sweep: "scan_type", which is the segment's except for
 * a vertical or fixed stare between scans; CfRadial's "sweep_mode", which is vertical_pointing,
 * pointing, azimuth_surveillance, sector (a PPI that does not go round) or rhi; or its "prt_mode".
 */
int32_t gscan_sweep_text(const struct gscan_reader *reader,
                         int64_t segment,
                         int64_t sweep,
                         const char *name,
                         char *text,
                         int64_t capacity,
                         int64_t *needed);

/**
 * Sets `joined` to 1 if the later sweep continues the exported sweep that began with the first, and
 * to 0 if not. A still antenna's sweep runs on through segments, unless its aim or prt_mode changes.
 * An aim is the same within half a degree on each axis, and at the zenith azimuth does not count.
 */
int32_t gscan_sweeps_join(const struct gscan_reader *reader,
                          int64_t segment,
                          int64_t sweep,
                          int64_t later_segment,
                          int64_t later_sweep,
                          int32_t *joined);

/* ============================================================================================== */
/*                                     Tickets, for bindings                                      */
/* ============================================================================================== */

/**
 * A positive number that is never issued again, and is valid until it is redeemed.
 *
 * Tickets are for bindings in a language that copies handles unseen, as Fortran does. Keep one
 * beside each reader, use the reader only while it is valid, and close it on redeeming it.
 */
int64_t gscan_ticket_issue(void);

/**
 * 1 if `ticket` was issued and has not been redeemed, and 0 otherwise.
 */
int32_t gscan_ticket_is_valid(int64_t ticket);

/**
 * Ends a ticket's validity. Returns 1 to the one call that does so, and 0 to every other.
 */
int32_t gscan_ticket_redeem(int64_t ticket);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* GAMICSCAN_H */
