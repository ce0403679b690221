/* Reads a file of any length through one fixed buffer, and sums up a moment per segment.
 * Usage: stream FILE [MOMENT [OPTIONS]] */
#include <gamicscan.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>

enum { CAPACITY = 1 << 20 };

/* Returns the number of rays, or the negative status of a failure. */
static int64_t summarise(const gscan_reader *reader, int64_t segment, const char *moment) {
    static float values[CAPACITY];
    int64_t rays = 0, gates = 0, valid = 0, first = 0;
    double sum = 0, lowest = INFINITY, highest = -INFINITY;
    gscan_get_int64(reader, segment, "ray_count", 0, &rays);
    gscan_get_int64(reader, segment, "gate_count", 0, &gates);
    int64_t window = gates > 0 && gates < CAPACITY ? CAPACITY / gates : 1;

    /* Even a segment without rays is read once, in case that has a cause to report. */
    do {
        int64_t count = rays - first < window ? rays - first : window;
        int32_t status = gscan_read_moments(reader, segment, moment, first, count, values, CAPACITY);
        if (status < 0) return status;
        if (status == GSCAN_DAMAGED) fprintf(stderr, "damaged: %s\n", gscan_last_error());
        for (int64_t i = 0; i < count * gates; i++) {
            if (isnan(values[i])) continue;
            valid++;
            sum += values[i];
            if (values[i] < lowest) lowest = values[i];
            if (values[i] > highest) highest = values[i];
        }
        first += count;
    } while (first < rays);

    printf("segment %" PRId64 ": %" PRId64 " valid values of %s, sum %.2f, from %.4f to %.4f\n",
           segment, valid, moment, sum, lowest, highest);
    return rays;
}

int main(int argc, char **argv) {
    gscan_reader *reader;
    if (argc < 2) return fputs("usage: stream FILE [MOMENT [OPTIONS]]\n", stderr), 2;
    int32_t status = gscan_open(argv[1], argc > 3 ? argv[3] : NULL, &reader);
    if (status != GSCAN_OK) fprintf(stderr, "%s: %s\n", gscan_status_text(status), gscan_last_error());
    if (status < 0) return 1;

    int has_read = 0, has_left_out = 0;
    for (int64_t segment = 0; segment < gscan_segment_count(reader); segment++) {
        int64_t rays = summarise(reader, segment, argc > 2 ? argv[2] : "Z");
        if (rays > 0) has_read = 1;
        if (rays >= 0) continue;
        fprintf(stderr, "segment %" PRId64 " is left out: %s\n", segment, gscan_last_error());
        has_left_out = 1;
    }
    gscan_close(reader);
    return has_left_out && !has_read;
}
