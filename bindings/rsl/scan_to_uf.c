/* Converts a .scan file to Universal Format through RSL, with a new file where settings change.
 * Usage: scan_to_uf FILE OUT [MOMENTS [OPTIONS]] writes OUT, then OUT.2, OUT.3 and so on. */
#define _POSIX_C_SOURCE 200809L
#include <errno.h>
#include <gamicscan_rsl.h>
#include <math.h>
#include <sys/stat.h>
#include <unistd.h>

/* RSL exports this, and its header leaves it out. RSL_radar_to_uf would hide every failure. */
void RSL_radar_to_uf_fp(Radar *radar, FILE *file);

enum { LONGEST_TEXT = 8192 };

/* A file system that cannot synchronise has not failed. */
static int synchronise(FILE *file) { return fsync(fileno(file)) == 0 || errno == EINVAL || errno == ENOTSUP; }

/* Returns 0 after a failure, which NFS or a quota may report only at fsync or close. */
static int write_uf(Radar *radar, const char *name) {
    FILE *file = fopen(name, "wb");
    if (!file) return 0;
    RSL_radar_to_uf_fp(radar, file);
    int is_whole = fflush(file) == 0 && !ferror(file) && synchronise(file);
    return fclose(file) == 0 && is_whole;
}

static int is_recording(const char *name) {
    gscan_reader *reader;
    int opens = gscan_open(name, NULL, &reader) >= 0;
    gscan_close(reader);
    return opens;
}

/* Replaces a file only by a complete one. A link, pipe or device is written as it is. */
static int save(Radar *radar, const char *name) {
    struct stat old;
    char partial[LONGEST_TEXT + 32];
    int in_place = lstat(name, &old) == 0 && !S_ISREG(old.st_mode);
    snprintf(partial, sizeof partial, "%s.%ld.partial", name, (long)getpid());
    if (in_place ? write_uf(radar, name) : write_uf(radar, partial) && rename(partial, name) == 0) return 1;
    perror(name);
    remove(partial);
    return 0;
}

static const char *name_of_part(const char *out, int number) {
    static char name[LONGEST_TEXT];
    snprintf(name, sizeof name, "%s.%d", out, number);
    return number == 1 ? out : name;
}

int main(int argc, char **argv) {
    gscan_reader *reader;
    Radar *radar;
    int64_t segment = 0;
    int written = 0, failed = 0;
    char options[LONGEST_TEXT];
    if (argc < 3) return fputs("usage: scan_to_uf FILE OUT [MOMENTS [OPTIONS]]\n", stderr), 2;
    if (is_recording(argv[2])) return fprintf(stderr, "%s is a .scan file, and is never overwritten\n", argv[2]), 1;
    const char *moments = argc > 3 && *argv[3] ? argv[3] : NULL;
    snprintf(options, sizeof options, "%s,fill=nan", argc > 4 ? argv[4] : "");

    int32_t status = gscan_open(argv[1], options, &reader);
    if (status != GSCAN_OK) fprintf(stderr, "%s\n", gscan_last_error());
    while (status >= 0 && !failed) {
        status = gscan_next_radar(reader, moments, -INFINITY, INFINITY, &segment, &radar);
        if (!radar) break;
        const char *name = name_of_part(argv[2], written + 1);
        failed = !save(radar, name);
        RSL_free_radar(radar);
        if (!failed) {
            puts(name);
            written++;
        }
    }
    gscan_close(reader);

    for (int number = written + 1; written && access(name_of_part(argv[2], number), F_OK) == 0; number++)
        fprintf(stderr, "warning: not written by this run, and perhaps left from an earlier one: %s\n", name_of_part(argv[2], number));
    return status < 0 || failed || written == 0;
}
