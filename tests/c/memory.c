/* Reads all there is in a file under a rising cap on the address space, until that is enough.
 * Every call must succeed or give GSCAN_E_MEMORY. Linux only.
 * Usage: memory FILE STEP [START], with the step in KiB. With START it refreshes a reader that has
 * seen that many bytes instead. Prints how many caps were too low. */
#define _GNU_SOURCE
#include "address_space.h"

#include <sys/wait.h>
#include <unistd.h>

enum { ENOUGH = 0, TOO_LOW = 7, MOST_CAPS = 2000, CAPACITY = 1 << 20 };

static int was_too_low;
static double values[CAPACITY];

static int usable(int64_t status) {
    CHECK(status >= 0 || status == GSCAN_E_MEMORY || status == GSCAN_E_CAPACITY);
    if (status == GSCAN_E_MEMORY) CHECK(strstr(gscan_last_error(), "allocate"));
    was_too_low |= status == GSCAN_E_MEMORY;
    return status >= 0;
}

static void read_segment(const gscan_reader *reader, int64_t segment) {
    int64_t rays, first, count;
    OK(gscan_get_int64(reader, segment, "ray_count", 0, &rays));
    usable(gscan_read_ranges(reader, segment, values, CAPACITY));
    usable(gscan_read_moments(reader, segment, "Z", 0, rays, (float *)values, 2 * CAPACITY));
    usable(gscan_read_ray_field(reader, segment, "time", 0, rays, values, CAPACITY));
    usable(gscan_read_ray_field(reader, segment, "burst_power", 0, rays, values, CAPACITY));
    usable(gscan_find_rays(reader, segment, START_TIME, INFINITY, &first, &count));
    usable(gscan_sweep_count(reader, segment));
    usable(gscan_params_bytes(reader, segment, NULL, 0, NULL));
}

static void read_everything(const char *path) {
    gscan_reader *reader;
    gscan_block block;
    if (!usable(gscan_open(path, "max_damage=1000000,max_gates=1000000", &reader))) return;

    while (gscan_next_block(reader, &block) == GSCAN_OK) {
        if (block.type % 10 == 3) usable(gscan_block_text(reader, block.index, NULL, 0, NULL));
    }
    usable(gscan_verify(reader));
    for (int64_t segment = 0; segment < gscan_segment_count(reader) && !was_too_low; segment++) {
        read_segment(reader, segment);
    }
    usable(gscan_get_notes(reader, NULL, 0, NULL));
    usable(gscan_segment_groups(reader, GSCAN_GROUP_FILE, NULL, (int64_t *)values, CAPACITY));
    usable(gscan_attribute_at(reader, 0, GSCAN_CONVENTION_CF, "", 0, NULL, 0, NULL, NULL));
    usable(gscan_refresh(reader));
    usable(gscan_verify(reader));
    gscan_close(reader);
}

/* A refresh that fails leaves the reader as it was, and reports the new damage when repeated. */
static void refresh_from_start(gscan_reader *reader, const struct rlimit *uncapped) {
    int64_t blocks = gscan_block_count(reader), entries = gscan_damage_count(reader);
    int32_t status = gscan_refresh(reader);
    CHECK(setrlimit(RLIMIT_AS, uncapped) == 0);
    if (!usable(status)) {
        CHECK(gscan_block_count(reader) == blocks && gscan_damage_count(reader) == entries);
        status = gscan_refresh(reader);
    }
    CHECK(status == GSCAN_DAMAGED && gscan_sweep_count(reader, gscan_segment_count(reader) - 1) == 1);
}

/* A reader that has seen only the first bytes of the file, which is then whole again. */
static gscan_reader *open_start(const char *path, size_t size) {
    gscan_reader *reader;
    FILE *file = fopen(path, "r+b");
    size_t whole = file ? fread(values, 1, sizeof values, file) : 0;
    CHECK(whole > size && feof(file) && truncate(path, (off_t)size) == 0);
    CHECK(gscan_open(path, "max_damage=1000000", &reader) >= 0);
    rewind(file);
    CHECK(fwrite(values, 1, whole, file) == whole && fclose(file) == 0);
    return reader;
}

int main(int argc, char **argv) {
    CHECK(argc == 3 || argc == 4);
    gscan_reader *follower = argc == 4 ? open_start(argv[1], (size_t)atoi(argv[3])) : NULL;
    rlim_t step = (rlim_t)atoi(argv[2]) << 10;
    rlim_t in_use = address_space_in_use();

    for (int caps = 0; caps < MOST_CAPS; caps++) {
        int status;
        pid_t child = fork();
        if (child == 0) {
            struct rlimit uncapped, limit;
            CHECK(getrlimit(RLIMIT_AS, &uncapped) == 0);
            limit = uncapped;
            limit.rlim_cur = in_use + (rlim_t)(caps + 1) * step;
            CHECK(setrlimit(RLIMIT_AS, &limit) == 0);
            if (follower) refresh_from_start(follower, &uncapped);
            else read_everything(argv[1]);
            _exit(was_too_low ? TOO_LOW : ENOUGH);
        }
        CHECK(waitpid(child, &status, 0) == child && WIFEXITED(status));
        if (WEXITSTATUS(status) == ENOUGH) return printf("%d", caps) < 0;
        CHECK(WEXITSTATUS(status) == TOO_LOW);
    }
    return 1;
}
