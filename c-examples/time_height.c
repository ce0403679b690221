/* Copies one moment of each segment into a time-height array, and prints a coarse grid of it.
 * Usage: time_height FILE [MOMENT [OPTIONS]] */
#include <gamicscan.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { COLUMNS = 8, ROWS = 20 };

/* Reports a failure or damage, and returns whether there is a result to use. */
static int usable(int32_t status) {
    if (status != GSCAN_OK) fprintf(stderr, "%s: %s\n", gscan_status_text(status), gscan_last_error());
    return status >= 0;
}

static void print_grid(const float *values, const double *times, const double *ranges,
                       int64_t rays, int64_t gates) {
    int64_t ray_step = (rays + COLUMNS - 1) / COLUMNS, gate_step = (gates + ROWS - 1) / ROWS;
    printf("range, m");
    for (int64_t ray = 0; ray < rays; ray += ray_step) {
        char clock[16] = "lost";
        time_t seconds = isnan(times[ray]) ? 0 : (time_t)times[ray];
        const struct tm *utc = seconds ? gmtime(&seconds) : NULL;
        if (utc) strftime(clock, sizeof clock, "%H:%M:%S", utc);
        printf(" %8s", clock);
    }
    for (int64_t gate = (gates - 1) / gate_step * gate_step; gate >= 0; gate -= gate_step) {
        printf("\n%8.0f", ranges[gate]);
        for (int64_t ray = 0; ray < rays; ray += ray_step) {
            float value = values[ray * gates + gate];
            if (isnan(value)) printf(" %8s", ".");
            else printf(" %8.2f", value);
        }
    }
    putchar('\n');
}

/* Returns the number of rays, or -1 after a failure. */
static int64_t show_segment(const gscan_reader *reader, int64_t segment, const char *moment) {
    int64_t rays, gates;
    char unit[16];
    if (!usable(gscan_moment_text(reader, segment, moment, "unit", unit, sizeof unit, NULL)) ||
        !usable(gscan_get_int64(reader, segment, "ray_count", 0, &rays)) ||
        !usable(gscan_get_int64(reader, segment, "gate_count", 0, &gates))) return -1;
    printf("segment %" PRId64 ": %s in %s, %" PRId64 " rays of %" PRId64 " gates\n",
           segment, moment, unit, rays, gates);
    if (rays == 0) return 0;

    /* If an allocation fails, the library refuses the NULL buffer. */
    float *values = calloc((size_t)(rays * gates), sizeof *values);
    double *times = calloc((size_t)rays, sizeof *times);
    double *ranges = calloc((size_t)gates, sizeof *ranges);
    int ok = usable(gscan_read_moments(reader, segment, moment, 0, rays, values, rays * gates)) &&
             usable(gscan_read_ray_field(reader, segment, "time", 0, rays, times, rays)) &&
             usable(gscan_read_ranges(reader, segment, ranges, gates));
    if (ok) print_grid(values, times, ranges, rays, gates);
    free(values);
    free(times);
    free(ranges);
    return ok ? rays : -1;
}

int main(int argc, char **argv) {
    gscan_reader *reader;
    if (argc < 2) return fputs("usage: time_height FILE [MOMENT [OPTIONS]]\n", stderr), 2;
    if (!usable(gscan_open(argv[1], argc > 3 ? argv[3] : NULL, &reader))) return 1;
    int has_shown = 0, has_left_out = 0;
    for (int64_t segment = 0; segment < gscan_segment_count(reader); segment++) {
        int64_t rays = show_segment(reader, segment, argc > 2 ? argv[2] : "Z");
        if (rays > 0) has_shown = 1;
        if (rays >= 0) continue;
        fprintf(stderr, "segment %" PRId64 " is left out\n", segment);
        has_left_out = 1;
    }
    gscan_close(reader);
    return has_left_out && !has_shown;
}
