/* Follows a file that the radar is still writing, and prints each ray once: its segment, its index,
 * its time and its strongest Z. Ends when the file has not grown for SECONDS.
 * Usage: follow FILE SECONDS [OPTIONS]
 *
 * A half-written block looks like damage: it is cut, and no checksum vouches for its rays. Its place
 * tells the two apart. Damage before the last block is real. From the last block on, the writer may
 * yet mend it, so that block waits until it is whole, or another follows, or the writer has stopped. */
#define _POSIX_C_SOURCE 200809L
#include <gamicscan.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <time.h>
#ifdef _WIN32
#include <windows.h>
#endif

enum { PAUSE_MS = 100 };

/* How far the output has come. */
typedef struct {
    int64_t block;        /* the first block that may still have new rays */
    int64_t segment, ray; /* the ray after the last one printed */
    int64_t offset;       /* damage before this byte has been reported */
} progress;

static void pause_briefly(void) {
#ifdef _WIN32
    Sleep(PAUSE_MS);
#else
    nanosleep(&(struct timespec){.tv_nsec = PAUSE_MS * 1000000L}, NULL);
#endif
}

/* Whether the file differs from `seen`, which is brought up to date. The time counts too, because
 * a writer that allocates space ahead fills it without changing the size. */
static int has_grown(const char *path, struct stat *seen) {
    struct stat now;
    if (stat(path, &now) != 0) return 0;
    int differs = now.st_size != seen->st_size || now.st_mtime != seen->st_mtime;
    *seen = now;
    return differs;
}

static int has_damage_from(const gscan_reader *reader, int64_t offset) {
    gscan_damage damage;
    for (int64_t index = 0; index < gscan_damage_count(reader); index++) {
        gscan_damage_at(reader, index, &damage);
        if (damage.offset + damage.length > offset) return 1;
    }
    return 0;
}

/* A refresh renumbers the damage list, so the place in the file says what is new. */
static void report_damage_before(const gscan_reader *reader, int64_t offset, progress *done) {
    gscan_damage damage;
    char text[2048];
    for (int64_t index = 0; index < gscan_damage_count(reader); index++) {
        gscan_damage_at(reader, index, &damage);
        if (damage.offset < done->offset || damage.offset >= offset) continue;
        gscan_damage_text(reader, index, text, sizeof text, NULL);
        fprintf(stderr, "damaged: %s\n", text);
    }
    if (offset > done->offset) done->offset = offset;
}

static float strongest(const float *dbz, int64_t gates) {
    float peak = NAN;
    for (int64_t gate = 0; gate < gates; gate++) {
        if (isnan(peak) || dbz[gate] > peak) peak = dbz[gate];
    }
    return peak;
}

/* Says why, if a segment gives no Z. */
static void begin_segment(const gscan_reader *reader, int64_t segment, progress *done) {
    float none;
    if (gscan_read_moments(reader, segment, "Z", 0, 0, &none, 0) < 0)
        fprintf(stderr, "no Z in segment %" PRId64 ": %s\n", segment, gscan_last_error());
    done->segment = segment;
    done->ray = 0;
}

/* Prints those rays of a block that are new. Returns a negative status after a failure. */
static int32_t print_block(const gscan_reader *reader, const gscan_block *block, progress *done) {
    if (block->segment > done->segment) begin_segment(reader, block->segment, done);
    int64_t first = block->first_ray > done->ray ? block->first_ray : done->ray;
    int64_t rays = block->first_ray + block->ray_count - first, gates = 0;
    if (rays <= 0) return GSCAN_OK;
    gscan_get_int64(reader, block->segment, "gate_count", 0, &gates);

    /* If an allocation fails, the library refuses the NULL buffer. */
    float *dbz = calloc((size_t)(rays * gates), sizeof *dbz);
    double *times = calloc((size_t)rays, sizeof *times);
    int32_t status = gscan_read_moments(reader, block->segment, "Z", first, rays, dbz, rays * gates);

    /* Rays of I/Q or of angles alone still get their lines. */
    int lacks_z = status == GSCAN_E_NAME || status == GSCAN_E_NO_VALUE;
    if (lacks_z || status >= 0) status = gscan_read_ray_field(reader, block->segment, "time", first, rays, times, rays);

    for (int64_t ray = 0; status >= 0 && ray < rays; ray++) {
        float peak = lacks_z ? NAN : strongest(dbz + ray * gates, gates);
        printf("%" PRId64 " %" PRId64 " %.3f %.1f\n", block->segment, first + ray, times[ray], peak);
    }
    done->ray = first + rays;
    free(dbz);
    free(times);
    return status;
}

/* Returns a negative status after a failure. */
static int32_t print_news(const gscan_reader *reader, int has_writer_stopped, progress *done) {
    gscan_block block = {0};
    int64_t last = gscan_block_count(reader) - 1;
    for (int64_t index = done->block; index <= last; index++) {
        gscan_block_at(reader, index, &block);
        /* The last block is looked at again next time, since even a whole one can gain rays. */
        done->block = index;
        int is_being_written = index == last && !has_writer_stopped && has_damage_from(reader, block.offset);
        int32_t status = is_being_written ? GSCAN_OK : print_block(reader, &block, done);
        if (status < 0) return status;
    }
    fflush(stdout);
    report_damage_before(reader, has_writer_stopped ? INT64_MAX : block.offset, done);
    return GSCAN_OK;
}

int main(int argc, char **argv) {
    char *rest = NULL;
    double seconds = argc == 3 || argc == 4 ? strtod(argv[2], &rest) : NAN;
    if (!(seconds >= 0) || rest == argv[2] || *rest) return fputs("usage: follow FILE SECONDS [OPTIONS]\n", stderr), 2;

    gscan_reader *reader = NULL;
    progress done = {.segment = -1};
    struct stat seen = {0};
    double quiet_ms = 0;
    int32_t status;
    for (;; pause_briefly()) {
        quiet_ms = has_grown(argv[1], &seen) ? 0 : quiet_ms + PAUSE_MS;
        int has_writer_stopped = quiet_ms >= 1000 * seconds;
        status = reader ? gscan_refresh(reader) : gscan_open(argv[1], argv[3], &reader);
        if (status >= 0) status = print_news(reader, has_writer_stopped, &done);

        /* The writer may not have made the file yet, or written enough to recognise it by. */
        int is_too_early = status == GSCAN_E_NOT_FOUND || status == GSCAN_E_NOT_SCAN;
        if (has_writer_stopped || (status < 0 && !is_too_early)) break;
    }
    char notes[4096]; /* why values may be wrong, if they may */
    if (status >= 0) status = gscan_get_value_notes(reader, notes, sizeof notes, NULL);
    if (status < 0) fprintf(stderr, "%s\n", gscan_last_error());
    else if (*notes) fprintf(stderr, "%s\n", notes);
    gscan_close(reader);
    return status < 0;
}
