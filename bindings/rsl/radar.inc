#include "radar.h"

#include <fenv.h>
#include <stdlib.h>
#include <string.h>

#include "volumes.h"

static int32_t print_value_notes(Job *job) {
    int64_t size = 0;
    int32_t status = gscan_get_value_notes(job->reader, NULL, 0, &size);
    if (status != GSCAN_E_CAPACITY) return gscan_rsl_checked(job, status);
    char *notes = malloc((size_t)size);
    if (!notes) return gscan_rsl_say(job, GSCAN_E_MEMORY, "out of memory");

    status = gscan_rsl_checked(job, gscan_get_value_notes(job->reader, notes, size, NULL));
    for (const char *rest = notes; *rest; rest += *rest == '\n') {
        int length = (int)strcspn(rest, "\n");
        gscan_rsl_say(job, 0, "note: %.*s", length, rest);
        rest += length;
    }
    free(notes);
    return status;
}

static int32_t build_from(Job *job, int64_t *next) {
    int64_t total = gscan_segment_count(job->reader);
    TRY(gscan_rsl_checked(job, total < 0 ? (int32_t)total : GSCAN_OK));
    int is_first_radar = *next == 0;
    if (is_first_radar) TRY(print_value_notes(job));
    TRY(gscan_rsl_find_named_slots(job));
    Segment *segments = calloc((size_t)total + 1, sizeof *segments);
    int32_t status = segments ? GSCAN_OK : gscan_rsl_say(job, GSCAN_E_MEMORY, "out of memory");
    int count = 0;
    for (; status >= 0 && *next < total; ++*next) {
        status = gscan_rsl_look_at(job, *next, &segments[count]);
        if (status < 0 || !segments[count].slots) continue;
        int32_t joined = 1;
        if (job->for_uf) status = gscan_rsl_ask_if_joined(job, segments, &segments[count], &joined);
        if (status < 0 || !joined) break;
        count++;
    }
    if (status >= 0) status = count ? gscan_rsl_build(job, segments, count) : GSCAN_END;
    free(segments);
    if (status == GSCAN_END && is_first_radar && job->lacks_value)
        status = gscan_rsl_say(job, GSCAN_E_NO_VALUE, "no segment is left");
    if (status == GSCAN_OK) return job->is_damaged ? GSCAN_DAMAGED : GSCAN_OK;
    RSL_free_radar(job->radar);
    job->radar = NULL;
    return status;
}

/* Comparing the NaN of an empty gate would kill a host that traps. */
int32_t gscan_rsl_read_radar(Job *job, int64_t *next) {
    fenv_t host;
    feholdexcept(&host);
    int32_t status = build_from(job, next);
    fesetenv(&host);
    return status;
}

int32_t gscan_rsl_read_file(Job *job, const char *path, const char *options) {
    gscan_reader *reader;
    int64_t segment = 0;
    char all_options[1024];
    /* Whatever fill the caller is used to, here NaN becomes BADVAL. */
    if (snprintf(all_options, sizeof all_options, "%s,fill=nan", options ? options : "") >= (int)sizeof all_options)
        return gscan_rsl_say(job, GSCAN_E_OPTION, "the options are too long");
    TRY(gscan_rsl_checked(job, gscan_open(path, all_options, &reader)));

    job->reader = reader;
    int32_t status = gscan_rsl_read_radar(job, &segment);
    gscan_close(reader);
    if (status != GSCAN_END) return status;
    if (job->skipped_sweeps)
        return gscan_rsl_say(job, status, "%s has the sweeps 0 to %d, and RSL_read_these_sweeps selected none of them", path, job->skipped_sweeps - 1);
    return gscan_rsl_say(job, status, "%s has no rays for RSL%s", path, gscan_rsl_has_window(job) ? " in that time" : "");
}
