/* Following a file while it is written. Linux only.
 * Usage: follow CASE WHOLE GROWING, where WHOLE is what GROWING is made to grow into. */
#define _GNU_SOURCE
#include "check.h"

#include <sys/wait.h>
#include <unistd.h>

enum { WIDE = 1000 };

static char *whole;
static long whole_size;
static const char *growing;

static void load(const char *path) {
    FILE *file = fopen(path, "rb");
    CHECK(file && fseek(file, 0, SEEK_END) == 0);
    whole_size = ftell(file);
    whole = malloc((size_t)whole_size);
    rewind(file);
    CHECK(fread(whole, 1, (size_t)whole_size, file) == (size_t)whole_size && fclose(file) == 0);
}

static void grow_to(long size) {
    FILE *file = fopen(growing, "ab");
    CHECK(file && fseek(file, 0, SEEK_END) == 0);
    long written = ftell(file);
    CHECK(fwrite(whole + written, 1, (size_t)(size - written), file) == (size_t)(size - written));
    CHECK(fclose(file) == 0);
}

/* Checks every ray that a patterned file of wide rays has so far, and returns their number. */
static int64_t checked_rays(const gscan_reader *reader) {
    int64_t rays;
    float values[WIDE];
    OK(gscan_get_int64(reader, 0, "ray_count", 0, &rays));
    for (int ray = 0; ray < rays; ray++) {
        CHECK(gscan_read_moments(reader, 0, "Z", ray, 1, values, WIDE) >= 0);
        NEAR(values[5], pattern_z(ray, 5), 1e-5);
        NEAR(values[WIDE - 2], pattern_z(ray, WIDE - 2), 1e-5);
    }
    return rays;
}

/* Parent and child refresh a gzipped file in turn, each while the other is behind. */
static void forking(int64_t all_rays) {
    gscan_reader *reader;
    int turn[2][2], status = -1;
    char token = 0;
    grow_to(whole_size / 2);
    CHECK(gscan_open(growing, NULL, &reader) == GSCAN_DAMAGED && pipe(turn[0]) == 0 && pipe(turn[1]) == 0);

    pid_t child = fork();
    int me = child == 0;
    close(turn[me][1]);
    for (int tenths = 6; tenths <= 10; tenths++) {
        if (me) CHECK(read(turn[me][0], &token, 1) == 1);
        grow_to(tenths == 10 ? whole_size : whole_size / 20 * (2 * tenths + me));
        CHECK(gscan_refresh(reader) == (tenths == 10 ? GSCAN_OK : GSCAN_DAMAGED));
        CHECK(write(turn[!me][1], &token, 1) == 1);
        if (!me) CHECK(read(turn[me][0], &token, 1) == 1);
        checked_rays(reader);
    }
    CHECK(checked_rays(reader) == all_rays);
    if (me) _exit(0);
    CHECK(waitpid(child, &status, 0) == child && status == 0);
}

/* A gzipped file outgrows memory while there is no folder for temporary files. */
static void retrying(int64_t all_rays) {
    gscan_reader *reader;
    char *folder = strdup(getenv("TMPDIR"));
    grow_to(whole_size / 10);
    CHECK(gscan_open(growing, NULL, &reader) == GSCAN_DAMAGED);
    int64_t early_rays = checked_rays(reader);

    grow_to(whole_size);
    CHECK(setenv("TMPDIR", "/no/such/folder", 1) == 0);
    FAILS(gscan_refresh(reader), GSCAN_E_IO, "TMPDIR");
    CHECK(early_rays > 0 && checked_rays(reader) == early_rays);

    CHECK(setenv("TMPDIR", folder, 1) == 0);
    OK(gscan_refresh(reader));
    CHECK(checked_rays(reader) == all_rays);
}

/* The last block is BITE text. The blocks before it are not returned again as it grows. */
static void text_block(int is_allocated_ahead) {
    gscan_reader *reader;
    gscan_block block;
    char text[64];
    grow_to(whole_size - 6);
    if (is_allocated_ahead) CHECK(truncate(growing, whole_size) == 0);
    CHECK(gscan_open(growing, NULL, &reader) >= 0);
    while (gscan_next_block(reader, &block) == GSCAN_OK) continue;
    int64_t last = block.index;
    CHECK(gscan_refresh(reader) >= 0 && gscan_next_block(reader, &block) == GSCAN_END);

    CHECK(truncate(growing, whole_size - 6) == 0);
    grow_to(whole_size);
    OK(gscan_refresh(reader));
    CHECK(gscan_next_block(reader, &block) == GSCAN_OK && block.index == last);
    OK(gscan_block_text(reader, last, text, sizeof text, NULL));
    CHECK(!strcmp(text, "Transmitter OK"));
    CHECK(gscan_refresh(reader) == GSCAN_OK && gscan_next_block(reader, &block) == GSCAN_END);
}

int main(int argc, char **argv) {
    const int64_t all_rays = 3000;
    CHECK(argc == 4);
    load(argv[2]);
    growing = argv[3];
    if (!strcmp(argv[1], "fork")) forking(all_rays);
    else if (!strcmp(argv[1], "retry")) retrying(all_rays);
    else if (!strcmp(argv[1], "text")) text_block(0);
    else if (!strcmp(argv[1], "allocated")) text_block(1);
    else return 2;
    return 0;
}
