#include "segments.h"

#include <string.h>

#include "slots.h"

/* The slots of the wanted moments, all of which the segment must have if they are named. */
static int32_t choose_slots(Job *job, Segment *segment) {
    char held[64], name[16];
    TRY(gscan_rsl_checked(job, gscan_get_text(job->reader, segment->index, "moments", held, sizeof held, NULL)));
    for (const char *rest = job->moments ? job->moments : held; *rest; rest += *rest == ',') {
        char wanted[16];
        int length = (int)strcspn(rest, ",");
        snprintf(wanted, sizeof wanted, "%.*s", length, rest);
        rest += length;
        TRY(gscan_rsl_checked(job, gscan_moment_text(job->reader, segment->index, wanted, "name", name, sizeof name, NULL)));
        for (int slot = 0; slot < GSCAN_RSL_SLOT_COUNT; slot++)
            if (!strcmp(name, gscan_rsl_slots[slot].moment)) segment->slots |= 1u << slot;
    }
    if (!segment->slots)
        gscan_rsl_say(job, 0, "segment %d is left out: RSL has no volume for %s", (int)segment->index, *held ? held : "angles alone");
    return GSCAN_OK;
}

int32_t gscan_rsl_look_at(Job *job, int64_t index, Segment *segment) {
    double spacing;
    memset(segment, 0, sizeof *segment);
    segment->index = index;
    int32_t status = gscan_find_rays(job->reader, index, job->start, job->end, &segment->first_ray, &segment->ray_count);
    if (status == GSCAN_E_UNSUPPORTED || status == GSCAN_E_LIMIT) {
        job->damaged++;
        return gscan_rsl_say(job, GSCAN_OK, "segment %d is left out: %s", (int)index, gscan_last_error());
    }
    TRY(gscan_rsl_checked(job, status));
    if (segment->ray_count == 0) return GSCAN_OK;
    TRY(gscan_rsl_checked(job, gscan_get_text(job->reader, index, "scan_type", segment->scan_type, sizeof segment->scan_type, NULL)));
    TRY(gscan_rsl_checked(job, gscan_get_double(job->reader, index, "first_gate", 0, &spacing)));
    segment->common = gscan_rsl_common_of(job->reader, index);
    return choose_slots(job, segment);
}

int32_t gscan_rsl_ask_if_joined(Job *job, const Segment *first, const Segment *later, int32_t *joined) {
    char all[64] = "";
    for (int slot = 0; slot < GSCAN_RSL_SLOT_COUNT; slot++)
        strcat(strcat(all, slot ? "," : ""), gscan_rsl_slots[slot].moment);
    const char *moments = job->moments ? job->moments : all;
    return gscan_rsl_checked(job, gscan_segments_join(job->reader, first->index, later->index, GSCAN_GROUP_VOLUME, moments, joined));
}
