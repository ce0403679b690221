/* Assertions for the C tests, and what the test writer puts in pattern.scan. */
#ifndef CHECK_H
#define CHECK_H

#include <gamicscan.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHECK(condition)                                                                  \
    ((condition) ? (void)0                                                                \
                 : (fprintf(stderr, "%s:%d: %s\n  last error: %s\n", __FILE__, __LINE__,  \
                            #condition, gscan_last_error()),                              \
                    exit(1)))
#define OK(call) CHECK((call) == GSCAN_OK)
#define FAILS(call, status, word) CHECK((call) == (status) && strstr(gscan_last_error(), word))
#define NEAR(got, expected, tolerance) CHECK(fabs((double)(got) - (expected)) <= (tolerance))

#define START_TIME 1522790700.0
enum { RAYS = 48, GATES = 21 };

/* The 16-bit count of a gate. `moment` counts in stored order. */
static inline int32_t pattern_count(int ray, int moment, int gate) {
    return gate % 7 == 6 ? 0 : 1 + (20000 + 11 * ray + 3000 * moment + 37 * gate) % 65535;
}

static inline double pattern_z(int ray, int gate) {
    return -64 + 192.0 * pattern_count(ray, 0, gate) / 65535;
}

/* Valid until the next call. */
static inline const char *path_in(const char *folder, const char *name) {
    static char path[4096];
    snprintf(path, sizeof path, "%s/%s", folder, name);
    return path;
}

#endif
