/* Converts a .scan file to Universal Format through RSL, with a new file where settings change.
 * Usage: scan_to_uf FILE OUT [MOMENTS] writes OUT, then OUT.2, OUT.3 and so on. */
#include <gamicscan_rsl.h>
#include <math.h>

int main(int argc, char **argv) {
    gscan_reader *reader;
    Radar *radar;
    int64_t segment = 0;
    int written = 0;
    if (argc < 3) return fputs("usage: scan_to_uf FILE OUT [MOMENTS]\n", stderr), 2;

    int32_t status = gscan_open(argv[1], NULL, &reader);
    if (status != GSCAN_OK) fprintf(stderr, "%s\n", gscan_last_error());
    while (status >= 0) {
        status = gscan_next_radar(reader, argv[3], -INFINITY, INFINITY, &segment, &radar);
        if (!radar) break;
        char name[4096];
        if (++written == 1) snprintf(name, sizeof name, "%s", argv[2]);
        else snprintf(name, sizeof name, "%s.%d", argv[2], written);
        RSL_radar_to_uf(radar, name);
        RSL_free_radar(radar);
        puts(name);
    }
    gscan_close(reader);
    return status < 0 || written == 0;
}
