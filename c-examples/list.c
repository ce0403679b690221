/* Lists a file's blocks, and the parameters of each segment.
 * Usage: list FILE [OPTIONS] */
#include <gamicscan.h>
#include <inttypes.h>
#include <stdio.h>

/* Text from a file may hold escape sequences, which are not for the terminal. */
static void print_text(const char *text) {
    for (; *text; text++) putchar((unsigned char)*text < ' ' ? ' ' : *text);
}

static void print_key(const gscan_reader *reader, int64_t segment, int64_t index) {
    const char *key = gscan_key_name(index);
    int32_t type = 0, status = GSCAN_OK;
    int64_t length = 0;
    gscan_key_info(key, &type, &length);
    printf("  %-22s ", key);
    if (type == GSCAN_TYPE_TEXT) {
        char text[2048];
        status = gscan_get_text(reader, segment, key, text, sizeof text, NULL);
        print_text(text);
    }
    for (int64_t element = 0; type != GSCAN_TYPE_TEXT && element < length && element < 4; element++) {
        double value;
        status = gscan_get_double(reader, segment, key, element, &value);
        if (status >= 0) printf("%g ", value);
    }
    if (length > 4) printf("... (%" PRId64 " values) ", length);
    puts(status < 0 ? gscan_last_error() : gscan_key_unit(index));
}

int main(int argc, char **argv) {
    gscan_reader *reader;
    gscan_block block;
    if (argc < 2) return fputs("usage: list FILE [OPTIONS]\n", stderr), 2;

    int32_t status = gscan_open(argv[1], argv[2], &reader);
    if (status != GSCAN_OK) fprintf(stderr, "%s: %s\n", gscan_status_text(status), gscan_last_error());
    if (status < 0) return 1;

    while (gscan_next_block(reader, &block) == GSCAN_OK) {
        char text[4096];
        printf("block %" PRId64 ": type %" PRId64 ", %" PRId64 " bytes, %" PRId64 " rays ",
               block.index, block.type, block.length, block.ray_count);
        if (gscan_block_text(reader, block.index, text, sizeof text, NULL) >= 0) print_text(text);
        putchar('\n');
    }
    for (int64_t segment = 0; segment < gscan_segment_count(reader); segment++) {
        printf("segment %" PRId64 ":\n", segment);
        for (int64_t key = 0; key < gscan_key_count(); key++) print_key(reader, segment, key);
    }
    gscan_close(reader);
    return 0;
}
