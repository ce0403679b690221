/* Prints one-minute means of Z and unfolded V as comma-separated values.
 * Usage: means FILE */
#include <gamicscan.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static const double SECONDS = 60;

/* Reports damage, and ends the program after a failure. */
static void check(int64_t status) {
    if (status != GSCAN_OK) fprintf(stderr, "%s\n", gscan_last_error());
    if (status < 0) exit(1);
}

int main(int argc, char **argv) {
    gscan_reader *reader;
    int64_t segment, ray, gates;
    if (argc != 2) return fputs("usage: means FILE\n", stderr), 2;
    check(gscan_open(argv[1], "unfold=1", &reader));

    /* The means cover the segment of the first ray, and all that join it. */
    int32_t found = gscan_find_ray(reader, -INFINITY, &segment, &ray);
    if (found == GSCAN_END) return fputs("the file has no rays\n", stderr), 1;
    check(found);
    check(gscan_get_int64(reader, segment, "gate_count", 0, &gates));
    int64_t minutes = gscan_interval_count(reader, segment, SECONDS, -INFINITY, INFINITY);
    if (minutes < 0) check(minutes);

    /* If an allocation fails, the library refuses the NULL buffer. */
    int64_t size = minutes * gates;
    float *means = calloc((size_t)(2 * size), sizeof *means);
    double *times = calloc((size_t)minutes, sizeof *times);
    double *ranges = calloc((size_t)gates, sizeof *ranges);
    check(gscan_read_means(reader, segment, "Z,V", SECONDS, -INFINITY, INFINITY, means, 2 * size));
    check(gscan_read_interval_field(reader, segment, "time", SECONDS, -INFINITY, INFINITY, times, minutes));
    check(gscan_read_ranges(reader, segment, ranges, gates));

    puts("seconds since 1970,range in m,Z in dBZ,V in m/s");
    for (int64_t at = 0; at < size; at++) {
        if (isnan(means[at])) continue;
        printf("%.0f,%.0f,%.2f,%.2f\n", times[at / gates], ranges[at % gates], means[at], means[size + at]);
    }
    free(means);
    free(times);
    free(ranges);
    gscan_close(reader);
    return 0;
}
