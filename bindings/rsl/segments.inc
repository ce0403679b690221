#include "segments.h"

#include <string.h>

#include "slots.h"

enum { LONGEST_NAME = 16, LONGEST_LIST = 64 };

/* Copies the name at the start of a list such as "Z,V", and returns the rest of the list. */
static const char *take_name(const char *list, char name[LONGEST_NAME]) {
    int length = (int)strcspn(list, ",");
    snprintf(name, LONGEST_NAME, "%.*s", length, list);
    return list + length + (list[length] == ',');
}

/* The bit of a moment's slot, or 0 if RSL has no volume for it. */
static unsigned slot_of(const char *moment) {
    for (int slot = 0; slot < GSCAN_RSL_SLOT_COUNT; slot++)
        if (!strcmp(moment, gscan_rsl_slots[slot].moment)) return 1u << slot;
    return 0;
}

/* Copies the library's own spelling of a moment, and returns 0 if no segment has it. */
static int find_moment(const gscan_reader *reader, const char *wanted, char name[LONGEST_NAME]) {
    for (int64_t index = 0; index < gscan_segment_count(reader); index++)
        if (gscan_moment_text(reader, index, wanted, "name", name, LONGEST_NAME, NULL) >= 0) return 1;
    return 0;
}

static int has_decodable_segment(const gscan_reader *reader) {
    char held[LONGEST_LIST];
    for (int64_t index = 0; index < gscan_segment_count(reader); index++)
        if (gscan_get_text(reader, index, "moments", held, sizeof held, NULL) >= 0) return 1;
    return 0;
}

int32_t gscan_rsl_find_named_slots(Job *job) {
    /* The names are then not at fault, and each segment will say why it is left out. */
    if (!has_decodable_segment(job->reader)) return GSCAN_OK;

    for (const char *rest = job->moments ? job->moments : ""; *rest;) {
        char wanted[LONGEST_NAME], name[LONGEST_NAME];
        rest = take_name(rest, wanted);
        if (!find_moment(job->reader, wanted, name))
            return gscan_rsl_say(job, GSCAN_E_NAME, "no segment has a moment called \"%s\"; gscan info lists the moments", wanted);
        if (!slot_of(name)) gscan_rsl_say(job, 0, "warning: RSL has no volume for %s", name);
        job->named_slots |= slot_of(name);
    }
    return GSCAN_OK;
}

static int32_t leave_out(const Job *job, Segment *segment, const char *reason, const char *detail) {
    segment->slots = 0;
    return gscan_rsl_say(job, GSCAN_OK, "warning: segment %d is left out: %s%s", (int)segment->index, reason, detail);
}

static int32_t choose_slots(Job *job, Segment *segment) {
    char held[LONGEST_LIST], name[LONGEST_NAME];
    TRY(gscan_rsl_checked(job, gscan_get_text(job->reader, segment->index, "moments", held, sizeof held, NULL)));
    for (const char *rest = held; *rest; segment->slots |= slot_of(name)) rest = take_name(rest, name);
    if (!segment->slots) return leave_out(job, segment, "RSL has no volume for ", *held ? held : "angles alone");

    if (job->moments) segment->slots &= job->named_slots;
    return segment->slots ? GSCAN_OK : leave_out(job, segment, "it has none of the named moments, only ", held);
}

/* Reading no rays fails as reading all would, for want of a scale or of what a threshold goes by. */
static int32_t try_decoding(const Job *job, const Segment *segment) {
    double first_gate;
    float no_values;
    for (int slot = 0; slot < GSCAN_RSL_SLOT_COUNT; slot++)
        if ((segment->slots & ~job->skipped_slots) >> slot & 1)
            TRY(gscan_read_moments(job->reader, segment->index, gscan_rsl_slots[slot].moment, 0, 0, &no_values, 0));
    return gscan_get_double(job->reader, segment->index, "first_gate", 0, &first_gate);
}

int32_t gscan_rsl_look_at(Job *job, int64_t index, Segment *segment) {
    memset(segment, 0, sizeof *segment);
    segment->index = index;
    int32_t status = gscan_find_rays(job->reader, index, job->start, job->end, &segment->first_ray, &segment->ray_count);
    if (status == GSCAN_E_UNSUPPORTED || status == GSCAN_E_LIMIT) {
        job->is_damaged = 1;
        return leave_out(job, segment, gscan_last_error(), "");
    }
    /* Damage elsewhere in the file must not hide that a time window lacks rays. */
    TRY(gscan_rsl_checked_as(job, status, gscan_rsl_has_window(job) ? DAMAGE_IN_WINDOW : DAMAGE));
    if (segment->ray_count == 0) return GSCAN_OK;

    TRY(choose_slots(job, segment));
    if (!segment->slots) return GSCAN_OK;
    status = try_decoding(job, segment);
    if (status == GSCAN_E_NO_VALUE) {
        job->lacks_value = 1;
        return leave_out(job, segment, gscan_last_error(), "");
    }
    TRY(gscan_rsl_checked(job, status));

    segment->common = gscan_rsl_common_of(job->reader, index);
    return gscan_rsl_checked(job, gscan_get_text(job->reader, index, "scan_type", segment->scan_type, sizeof segment->scan_type, NULL));
}

int32_t gscan_rsl_ask_if_joined(Job *job, const Segment *first, const Segment *later, int32_t *joined) {
    char all[LONGEST_LIST] = "";
    for (int slot = 0; slot < GSCAN_RSL_SLOT_COUNT; slot++)
        strcat(strcat(all, slot ? "," : ""), gscan_rsl_slots[slot].moment);
    const char *moments = job->moments ? job->moments : all;
    return gscan_rsl_checked(job, gscan_segments_join(job->reader, first->index, later->index, GSCAN_GROUP_VOLUME, moments, joined));
}
