/* The size of this process's address space. Linux only. */
#include "check.h"

#include <sys/resource.h>
#include <unistd.h>

static rlim_t address_space_in_use(void) {
    unsigned long pages;
    FILE *file = fopen("/proc/self/statm", "r");
    CHECK(file && fscanf(file, "%lu", &pages) == 1 && fclose(file) == 0);
    return pages * (rlim_t)sysconf(_SC_PAGESIZE);
}
