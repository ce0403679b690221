/* gscan_anyformat_to_radar. It pulls in every reader of RSL's and the libraries that those need, so
 * it lies apart from the files that all users of the adapter compile. */
#define _POSIX_C_SOURCE 200809L
/* A Makefile may define this for every file, and here it must mean RSL's own function. */
#undef RSL_anyformat_to_radar

#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

#include "../radar.h"
#include "../slots.h"

/* RSL_select_fields and RSL_read_these_sweeps set these, and RSL's header leaves them out. */
extern int rsl_qfield[], *rsl_qsweep, rsl_qsweep_max;
enum { RSL_QSWEEP_LENGTH = 500 };

static const char OPTIONS_VARIABLE[] = "GSCAN_OPTIONS";

static int ends_with(const char *text, const char *ending) {
    return strlen(text) >= strlen(ending) && !strcasecmp(text + strlen(text) - strlen(ending), ending);
}

/* gscan_open would inflate all of a gzipped file, and search far into it, before it refused. */
static int begins_with_a_block(const char *path) {
    uint8_t start[16 << 10];
    struct stat about;
    /* What is read from a pipe would be lost to RSL. */
    FILE *file = stat(path, &about) == 0 && S_ISREG(about.st_mode) ? fopen(path, "rb") : NULL;
    if (!file) return 0;
    size_t size = fread(start, 1, sizeof start, file);
    fclose(file);

    gscan_reader *reader;
    gscan_block block;
    int does = gscan_open_memory(start, (int64_t)size, NULL, &reader) >= 0 &&
               gscan_block_at(reader, 0, &block) >= 0 && block.offset == 0;
    gscan_close(reader);
    return does;
}

/* The name vouches for a file whose start is damaged. */
static int seems_scan(const char *path) {
    return path && (ends_with(path, ".scan") || ends_with(path, ".scan.gz") || begins_with_a_block(path));
}

static unsigned skipped_slots(void) {
    unsigned skipped = 0;
    for (int slot = 0; slot < GSCAN_RSL_SLOT_COUNT; slot++)
        if (!rsl_qfield[gscan_rsl_slots[slot].volume]) skipped |= 1u << slot;
    return skipped;
}

static int skips_sweep(int index) {
    if (!rsl_qsweep) return 0;
    if (index < RSL_QSWEEP_LENGTH) return index > rsl_qsweep_max || !rsl_qsweep[index];

    /* "all" fills RSL's list, and a long recording has more sweeps than that holds. */
    for (int listed = 0; listed < RSL_QSWEEP_LENGTH; listed++)
        if (!rsl_qsweep[listed]) return 1;
    return 0;
}

Radar *gscan_anyformat_to_radar(char *path, ...) {
    if (seems_scan(path)) {
        Job job = {
            .start = -INFINITY,
            .end = INFINITY,
            .skipped_slots = skipped_slots(),
            .skips_sweep = skips_sweep,
            .options_variable = OPTIONS_VARIABLE,
        };
        if (gscan_rsl_read_file(&job, path, getenv(OPTIONS_VARIABLE)) != GSCAN_E_NOT_SCAN) return job.radar;
    }

    /* Callers may omit this. RSL looks at it only for a WSR-88D file, for which they may not. */
    va_list arguments;
    va_start(arguments, path);
    char *site_or_first_file = va_arg(arguments, char *);
    va_end(arguments);
    return RSL_anyformat_to_radar(path, site_or_first_file);
}
