#include "job.h"

#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_LINE = 8192 };

int gscan_rsl_has_window(const Job *job) { return isfinite(job->start) || isfinite(job->end); }

int32_t gscan_rsl_say(const Job *job, int32_t status, const char *format, ...) {
    char line[LONGEST_LINE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);

    const char *variable = job->options_variable;
    if (variable && (strstr(line, "option") || (status < 0 && getenv(variable))))
        fprintf(stderr, "gamicscan: %s (options come from the environment variable %s)\n", line, variable);
    else
        fprintf(stderr, "gamicscan: %s\n", line);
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
