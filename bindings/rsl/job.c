#include "job.h"

#include <stdarg.h>

int32_t gscan_rsl_say(const Job *job, int32_t status, const char *format, ...) {
    (void)job;
    va_list arguments;
    va_start(arguments, format);
    fputs("gamicscan: ", stderr);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
    va_end(arguments);
    return status;
}

int32_t gscan_rsl_checked(Job *job, int32_t status) { return gscan_rsl_checked_as(job, status, DAMAGE); }

int32_t gscan_rsl_checked_as(Job *job, int32_t status, int warning) {
    if (status < 0) return gscan_rsl_say(job, status, "%s", gscan_last_error());
    if (status != GSCAN_DAMAGED) return status;
    job->is_damaged = 1;
    if (gscan_rsl_is_news(job, warning)) gscan_rsl_say(job, status, "damaged: %s", gscan_last_error());
    return status;
}

int gscan_rsl_is_news(Job *job, int warning) {
    unsigned before = job->warned;
    job->warned |= 1u << warning;
    return job->warned != before;
}
