/* Reads all there is in a file under a rising cap on the address space, until that is enough.
 * Every call must succeed or give GSCAN_E_MEMORY. Linux only.
 * Usage: memory FILE STEP, with the step in KiB. Prints how many caps were too low. */
#define _GNU_SOURCE
#include "check.h"

#include <sys/resource.h>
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

static rlim_t address_space_in_use(void) {
    unsigned long pages;
    FILE *file = fopen("/proc/self/statm", "r");
    CHECK(file && fscanf(file, "%lu", &pages) == 1 && fclose(file) == 0);
    return pages * (rlim_t)sysconf(_SC_PAGESIZE);
}

int main(int argc, char **argv) {
    CHECK(argc == 3);
    rlim_t step = (rlim_t)atoi(argv[2]) << 10;
    rlim_t in_use = address_space_in_use();

    for (int caps = 0; caps < MOST_CAPS; caps++) {
        int status;
        pid_t child = fork();
        if (child == 0) {
            struct rlimit limit;
            limit.rlim_cur = limit.rlim_max = in_use + (rlim_t)(caps + 1) * step;
            CHECK(setrlimit(RLIMIT_AS, &limit) == 0);
            read_everything(argv[1]);
            _exit(was_too_low ? TOO_LOW : ENOUGH);
        }
        CHECK(waitpid(child, &status, 0) == child && WIFEXITED(status));
        if (WEXITSTATUS(status) == ENOUGH) return printf("%d", caps) < 0;
        CHECK(WEXITSTATUS(status) == TOO_LOW);
    }
    return 1;
}
