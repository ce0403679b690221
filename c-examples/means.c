/* Prints one-minute means of Z and unfolded V as comma-separated values.
 * Usage: means FILE [OPTIONS]
 *
 * Segments with the same gates make a group, and are averaged together. The rows come group by
 * group, so their times go back if the radar returned to earlier gates. grid.c puts all of a
 * vertical antenna's rays on one grid instead. */
#include <gamicscan.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static const double SECONDS = 60;

/* Reports a failure, damage or what is left out, and returns whether there is a result to use. */
static int usable(int64_t status) {
    if (status != GSCAN_OK) fprintf(stderr, "%s\n", gscan_last_error());
    return status >= 0;
}

/* Prints the means of `segment` and all others of its group. Returns 0 if there are none to be had. */
static int print_group(const gscan_reader *reader, int64_t segment) {
    int64_t gates, minutes = gscan_interval_count(reader, segment, SECONDS, -INFINITY, INFINITY);
    if (minutes < 0) return usable(minutes);
    if (!usable(gscan_get_int64(reader, segment, "gate_count", 0, &gates))) return 0;

    /* If an allocation fails, the library refuses the NULL buffer. */
    int64_t size = minutes * gates;
    float *means = calloc((size_t)(2 * size), sizeof *means);
    double *times = calloc((size_t)minutes, sizeof *times);
    double *ranges = calloc((size_t)gates, sizeof *ranges);
    int ok = usable(gscan_read_means(reader, segment, "Z,V", SECONDS, -INFINITY, INFINITY, means, 2 * size)) &&
             usable(gscan_read_interval_field(reader, segment, "time", SECONDS, -INFINITY, INFINITY, times, minutes)) &&
             usable(gscan_read_ranges(reader, segment, ranges, gates));

    for (int64_t at = 0; ok && at < size; at++) {
        if (isnan(means[at])) continue;
        printf("%.0f,%.0f,%.2f,%.2f\n", times[at / gates], ranges[at % gates], means[at], means[size + at]);
    }
    free(means);
    free(times);
    free(ranges);
    return ok;
}

/* Prints each group once, and names what it leaves out. Returns the number of groups printed. */
static int64_t print_groups(const gscan_reader *reader, const int64_t *groups, int64_t segments) {
    int64_t next_group = 0, printed = 0;
    for (int64_t segment = 0; segment < segments; segment++) {
        char moments[64];
        if (groups[segment] == next_group) {
            /* Groups are numbered as they first appear, so this is the first segment of one. */
            next_group++;
            if (print_group(reader, segment)) printed++;
            else fprintf(stderr, "segment %" PRId64 " and its group are left out\n", segment);
        } else if (!usable(gscan_get_text(reader, segment, "moments", moments, sizeof moments, NULL))) {
            /* A segment that cannot be decoded is in no group. */
            fprintf(stderr, "segment %" PRId64 " is left out\n", segment);
        }
    }
    if (next_group == 0) fputs("the file has no rays\n", stderr);
    return printed;
}

/* These say why the values may be wrong, and which option helps. */
static void print_value_notes(const gscan_reader *reader) {
    int64_t size = 0;
    gscan_get_value_notes(reader, NULL, 0, &size);
    char *notes = malloc((size_t)size);
    if (usable(gscan_get_value_notes(reader, notes, size, NULL)) && *notes) fprintf(stderr, "%s\n", notes);
    free(notes);
}

int main(int argc, char **argv) {
    gscan_reader *reader;
    char options[4096];
    if (argc < 2 || argc > 3) return fputs("usage: means FILE [OPTIONS]\n", stderr), 2;
    snprintf(options, sizeof options, "unfold=1,%s", argc > 2 ? argv[2] : "");
    if (!usable(gscan_open(argv[1], options, &reader))) return 1;

    int64_t segments = gscan_segment_count(reader), printed = 0;
    int64_t *groups = calloc((size_t)segments, sizeof *groups);
    if (usable(gscan_segment_groups(reader, GSCAN_GROUP_VOLUME, NULL, groups, segments))) {
        puts("seconds since 1970,range in m,Z in dBZ,V in m/s");
        printed = print_groups(reader, groups, segments);
        print_value_notes(reader);
    }
    free(groups);
    gscan_close(reader);
    return printed == 0;
}
