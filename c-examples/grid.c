/* Prints Z and V of a whole storm on one grid of minutes and ranges, as comma-separated values.
 * Usage: grid FILE [OPTIONS], such as: grid storm.scan unfold=1,min_snr=3 */
#include <gamicscan.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static const double SECONDS = 60;
static const double METRES = 0; /* Cells are then the widest gates. */

/* Tells of damage and of what is left out, and ends the program after a failure. */
static void check(int32_t status) {
    if (status != GSCAN_OK) fprintf(stderr, "%s\n", gscan_last_error());
    if (status < 0) exit(1);
}

static double *read_axis(const gscan_reader *reader, const char *name, int64_t count) {
    double *axis = calloc((size_t)count, sizeof *axis);
    int32_t status = gscan_read_grid_field(reader, name, SECONDS, METRES, -INFINITY, INFINITY, axis, count);
    if (status < 0) check(status); /* Damage is told of once, with the means. */
    return axis;
}

/* These say why the values may be wrong, and which option helps. */
static void print_value_notes(const gscan_reader *reader) {
    int64_t size = 0;
    gscan_get_value_notes(reader, NULL, 0, &size);
    char *notes = malloc((size_t)size);
    check(gscan_get_value_notes(reader, notes, size, NULL));
    if (*notes) fprintf(stderr, "%s\n", notes);
    free(notes);
}

int main(int argc, char **argv) {
    gscan_reader *reader;
    int64_t minutes, cells;
    if (argc < 2 || argc > 3) return fputs("usage: grid FILE [OPTIONS]\n", stderr), 2;
    check(gscan_open(argv[1], argc > 2 ? argv[2] : "", &reader));
    check(gscan_grid_size(reader, SECONDS, METRES, -INFINITY, INFINITY, &minutes, &cells));

    /* If an allocation fails, the library refuses the NULL buffer. */
    int64_t size = minutes * cells;
    float *means = calloc((size_t)(2 * size), sizeof *means);
    check(gscan_read_grid(reader, "Z,V", SECONDS, METRES, -INFINITY, INFINITY, means, 2 * size));
    double *times = read_axis(reader, "time", minutes);
    double *ranges = read_axis(reader, "range", cells);

    puts("seconds since 1970,range in m,Z in dBZ,V in m/s");
    for (int64_t at = 0; at < size; at++) {
        printf("%.0f,%.1f,%.2f,%.2f\n", times[at / cells], ranges[at % cells], means[at], means[size + at]);
    }
    print_value_notes(reader);

    free(means);
    free(times);
    free(ranges);
    gscan_close(reader);
    return 0;
}
