#include "gamicscan_rsl.h"

#include <fenv.h>
#include <limits.h>
#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "headers.h"
#include "slots.h"

/* RSL's UF reader and writer overrun their memory beyond these. */
enum { MOST_RAYS = 1000, MOST_SWEEPS = 32767, MOST_UF_WORDS = 26000 };

/* The bits of warnings, after those of the placeholders. */
enum { WHOLE_METRES = GSCAN_RSL_PLACEHOLDER_COUNT, LOST_VALUES, LONG_SWEEP };

/* What a caller has asked for, and what has been built of it. */
typedef struct {
    const gscan_reader *reader;
    const char *moments;
    double start, end;
    /* Whether the radar must suit every reader of UF: one shape, and no sweep over MOST_RAYS. */
    int for_uf;
    /* A bit for each slot that the radar has a volume for. */
    unsigned slots;
    int sweep_count, damaged;
    /* A bit for each warning that has been given. */
    unsigned warned;
    Radar *radar;
} Job;

/* A segment's share of the job. */
typedef struct {
    int64_t index, first_ray, ray_count;
    unsigned slots;
    char scan_type[16];
    gscan_rsl_common common;
} Segment;

/* The ray fields that RSL's headers hold. */
enum { TIME, AZIMUTH, ELEVATION, SPEED, FIELD_COUNT };

/* Room for the rays of one sweep. */
typedef struct {
    double *fields[FIELD_COUNT];
    Ray_header *headers;
    /* The place of each header's ray among those that were read. */
    int *rows;
    /* Of one moment. */
    float *values;
} Scratch;

static int32_t complain(int32_t status, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    fputs("gamicscan: ", stderr);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
    va_end(arguments);
    return status;
}

/* Passes on the library's words for a failure, and for the job's first damage. */
static int32_t checked(Job *job, int32_t status) {
    if (status < 0) return complain(status, "%s", gscan_last_error());
    if (status == GSCAN_DAMAGED && !job->damaged++) complain(status, "damaged: %s", gscan_last_error());
    return status;
}

/* Whether a warning is new to the job. A file may have thousands of segments that deserve it. */
static int is_news(Job *job, int warning) {
    unsigned before = job->warned;
    job->warned |= 1u << warning;
    return job->warned != before;
}

#define TRY(call)                        \
    do {                                 \
        int32_t tried = (call);          \
        if (tried < 0) return tried;     \
    } while (0)

static int is_rhi(const Segment *segment) { return !strcmp(segment->scan_type, "rhi"); }

static int is_scanning(const Segment *segment) { return is_rhi(segment) || !strcmp(segment->scan_type, "ppi"); }

/* The slots of the wanted moments, all of which the segment must have if they are named. */
static int32_t choose_slots(Job *job, Segment *segment) {
    char held[64], name[16];
    TRY(checked(job, gscan_get_text(job->reader, segment->index, "moments", held, sizeof held, NULL)));
    for (const char *rest = job->moments ? job->moments : held; *rest; rest += *rest == ',') {
        char wanted[16];
        int length = (int)strcspn(rest, ",");
        snprintf(wanted, sizeof wanted, "%.*s", length, rest);
        rest += length;
        TRY(checked(job, gscan_moment_text(job->reader, segment->index, wanted, "name", name, sizeof name, NULL)));
        for (int slot = 0; slot < GSCAN_RSL_SLOT_COUNT; slot++)
            if (!strcmp(name, gscan_rsl_slots[slot].moment)) segment->slots |= 1u << slot;
    }
    if (!segment->slots)
        complain(0, "segment %d is left out: RSL has no volume for %s", (int)segment->index, *held ? held : "angles alone");
    return GSCAN_OK;
}

/* A segment that gives the radar nothing gets no slots. */
static int32_t look_at(Job *job, int64_t index, Segment *segment) {
    double spacing;
    memset(segment, 0, sizeof *segment);
    segment->index = index;
    int32_t status = gscan_find_rays(job->reader, index, job->start, job->end, &segment->first_ray, &segment->ray_count);
    if (status == GSCAN_E_UNSUPPORTED || status == GSCAN_E_LIMIT) {
        job->damaged++;
        return complain(GSCAN_OK, "segment %d is left out: %s", (int)index, gscan_last_error());
    }
    TRY(checked(job, status));
    if (segment->ray_count == 0) return GSCAN_OK;
    TRY(checked(job, gscan_get_text(job->reader, index, "scan_type", segment->scan_type, sizeof segment->scan_type, NULL)));
    TRY(checked(job, gscan_get_double(job->reader, index, "first_gate", 0, &spacing)));
    segment->common = gscan_rsl_common_of(job->reader, index);
    return choose_slots(job, segment);
}

static int32_t check_fits_rsl(Job *job, const Segment *segment) {
    const Ray_header *ray = &segment->common.ray;
    int volumes = 0;
    for (unsigned slots = job->slots; slots; slots >>= 1) volumes += slots & 1;
    if (64 + volumes * (21 + ray->nbins) > MOST_UF_WORDS)
        return complain(GSCAN_E_LIMIT, "%d moments of %d gates would crash RSL's UF writer; name fewer moments", volumes, ray->nbins);
    double spacing = gscan_rsl_key(job->reader, segment->index, "gate_spacing");
    if (ray->gate_size < 1) return complain(GSCAN_E_LIMIT, "RSL cannot hold a gate spacing of %g m", spacing);
    if (fabs(spacing - ray->gate_size) > 1e-6 && is_news(job, WHOLE_METRES))
        complain(0, "RSL holds whole metres: a gate spacing of %g m becomes %d m", spacing, ray->gate_size);
    for (int index = 0; index < GSCAN_RSL_PLACEHOLDER_COUNT; index++)
        if (segment->common.placeholders >> index & 1 && is_news(job, index))
            complain(0, "warning: %s", gscan_rsl_placeholders[index]);
    return GSCAN_OK;
}

/* Fills the headers and rows for the wanted rays of a window, and returns their number. */
static int32_t read_headers(Job *job, const Segment *segment, int64_t first, int count, float fixed_angle, const Scratch *scratch) {
    double *const *fields = scratch->fields;
    const char *names[] = {"time", "azimuth", "elevation", is_rhi(segment) ? "elevation_speed" : "azimuth_speed"};
    int32_t kept = 0;
    for (int i = 0; i < FIELD_COUNT; i++)
        TRY(checked(job, gscan_read_ray_field(job->reader, segment->index, names[i], first, count, fields[i], count)));
    for (int row = 0; row < count; row++) {
        if (!(fields[TIME][row] >= job->start && fields[TIME][row] < job->end)) continue;
        Ray_header *ray = &scratch->headers[kept];
        *ray = segment->common.ray;
        if (!gscan_rsl_set_time(ray, fields[TIME][row])) return complain(GSCAN_E_RANGE, "a ray's time is no date; try the option clock");
        ray->azimuth = (float)fields[AZIMUTH][row];
        ray->elev = (float)fields[ELEVATION][row];
        ray->azim_rate = (float)fields[SPEED][row];
        ray->sweep_rate = ray->azim_rate / 6;
        /* RSL takes exactly 0 for "not set", and would write an RHI's missing elevation instead. */
        ray->fix_angle = fixed_angle == 0 && is_rhi(segment) ? 1e-6f : fixed_angle;
        ray->elev_num = job->sweep_count + 1;
        ray->ray_num = kept + 1;
        scratch->rows[kept++] = row;
    }
    return kept;
}

static Sweep *new_sweep(const Job *job, const Segment *segment, const gscan_rsl_slot *slot, int rays, float fixed_angle) {
    Sweep *sweep = RSL_new_sweep(rays);
    sweep->h.sweep_num = job->sweep_count + 1;
    *(is_rhi(segment) ? &sweep->h.azimuth : &sweep->h.elev) = fixed_angle;
    sweep->h.beam_width = segment->common.ray.beam_width;
    sweep->h.horz_half_bw = sweep->h.beam_width / 2;
    sweep->h.vert_half_bw = segment->common.vertical_beam_width / 2;
    sweep->h.f = slot->f;
    sweep->h.invf = slot->invf;
    return sweep;
}

static int32_t fill_sweep(Job *job, const Segment *segment, int64_t first, int count, float fixed_angle, const Scratch *scratch) {
    int gates = segment->common.ray.nbins;
    int32_t kept = read_headers(job, segment, first, count, fixed_angle, scratch);
    if (kept <= 0) return kept;
    if (job->sweep_count == MOST_SWEEPS) return complain(GSCAN_E_LIMIT, "RSL's UF holds no more than %d sweeps; read a time window", MOST_SWEEPS);
    if (job->sweep_count == 0) gscan_rsl_describe_radar(&job->radar->h, job->reader, segment->index, scratch->headers);
    if (kept > MOST_RAYS && is_news(job, LONG_SWEEP))
        complain(0, "note: RSL could not read back a sweep of %d rays from UF; for UF, use gscan_next_radar", kept);

    for (int index = 0; index < GSCAN_RSL_SLOT_COUNT; index++) {
        const gscan_rsl_slot *slot = &gscan_rsl_slots[index];
        int is_held = segment->slots >> index & 1;
        if (!(job->slots >> index & 1)) continue;
        if (is_held)
            TRY(checked(job, gscan_read_moments(job->reader, segment->index, slot->moment, first, count, scratch->values, (int64_t)count * gates)));
        Volume *volume = job->radar->v[slot->volume];
        Sweep *sweep = volume->sweep[volume->h.nsweeps++] = new_sweep(job, segment, slot, kept, fixed_angle);
        for (int i = 0; i < kept; i++) {
            Ray *ray = sweep->ray[i] = RSL_new_ray(gates);
            const float *values = scratch->values + (size_t)scratch->rows[i] * (size_t)gates;
            ray->h = scratch->headers[i];
            ray->h.f = slot->f;
            ray->h.invf = slot->invf;
            for (int gate = 0; gate < gates; gate++) {
                float value = is_held ? values[gate] : NAN;
                ray->range[gate] = gscan_rsl_count(slot, value);
                if (!isnan(value) && !gscan_rsl_holds(slot, value) && is_news(job, LOST_VALUES))
                    complain(0, "warning: RSL holds %s only from %g to %g, so %g and its like become BADVAL", slot->moment, slot->lowest, slot->highest, value);
            }
        }
    }
    job->sweep_count++;
    return GSCAN_OK;
}

/* Adds one sweep to every volume. */
static int32_t add_sweep(Job *job, const Segment *segment, int64_t first, int count, float fixed_angle) {
    size_t rays = (size_t)count;
    double *fields = calloc(rays, FIELD_COUNT * sizeof *fields);
    Scratch scratch = {
        .headers = calloc(rays, sizeof(Ray_header)),
        .rows = calloc(rays, sizeof(int)),
        .values = calloc(rays, (size_t)segment->common.ray.nbins * sizeof(float)),
    };
    int32_t status;
    if (fields && scratch.headers && scratch.rows && scratch.values) {
        for (size_t i = 0; i < FIELD_COUNT; i++) scratch.fields[i] = fields + i * rays;
        status = fill_sweep(job, segment, first, count, fixed_angle, &scratch);
    } else {
        status = complain(GSCAN_E_MEMORY, "out of memory");
    }
    free(fields);
    free(scratch.headers);
    free(scratch.rows);
    free(scratch.values);
    return status;
}

/* A stare among RHIs becomes one of them, so its fixed angle must be an azimuth too. */
static int32_t find_sweep(Job *job, const Segment *segment, int64_t sweep, int64_t *first, int64_t *count, double *fixed_angle) {
    char scan_type[16];
    TRY(checked(job, gscan_sweep_at(job->reader, segment->index, sweep, first, count, fixed_angle)));
    TRY(checked(job, gscan_sweep_text(job->reader, segment->index, sweep, "scan_type", scan_type, sizeof scan_type, NULL)));
    if (!is_rhi(segment) || !strcmp(scan_type, "rhi")) return GSCAN_OK;

    /* Its first rays may still be on their way, and any may be lost. */
    *fixed_angle = NAN;
    for (int64_t ray = *first + *count - 1; ray >= *first && isnan(*fixed_angle); ray--)
        TRY(checked(job, gscan_read_ray_field(job->reader, segment->index, "azimuth", ray, 1, fixed_angle, 1)));
    return GSCAN_OK;
}

static int32_t add_segment(Job *job, const Segment *segment) {
    TRY(check_fits_rsl(job, segment));
    /* RSL's look-up by angle needs a scan whole. A still antenna loses nothing by the cut. */
    int most = job->for_uf || !is_scanning(segment) ? MOST_RAYS : INT_MAX;
    int64_t wanted_end = segment->first_ray + segment->ray_count;
    for (int64_t sweep = 0; sweep < gscan_sweep_count(job->reader, segment->index); sweep++) {
        int64_t first = 0, count = 0;
        double fixed_angle = 0;
        TRY(find_sweep(job, segment, sweep, &first, &count, &fixed_angle));
        int64_t end = first + count < wanted_end ? first + count : wanted_end;
        for (first = first > segment->first_ray ? first : segment->first_ray; first < end; first += most)
            TRY(add_sweep(job, segment, first, end - first < most ? (int)(end - first) : most, (float)fixed_angle));
    }
    return GSCAN_OK;
}

static int32_t build(Job *job, const Segment *segments, int count) {
    int64_t most_sweeps = 0;
    for (int i = 0; i < count; i++) {
        if (is_rhi(&segments[i]) != is_rhi(segments))
            return complain(GSCAN_E_UNSUPPORTED, "one Radar cannot hold both RHI and other sweeps; use gscan_next_radar");
        job->slots |= segments[i].slots;
        most_sweeps += gscan_sweep_count(job->reader, segments[i].index) + segments[i].ray_count / MOST_RAYS + 1;
    }
    job->radar = RSL_new_radar(MAX_RADAR_VOLUMES);
    job->radar->h.scan_mode = is_rhi(segments) ? RHI : PPI;
    for (int index = 0; index < GSCAN_RSL_SLOT_COUNT; index++) {
        const gscan_rsl_slot *slot = &gscan_rsl_slots[index];
        if (!(job->slots >> index & 1)) continue;
        Volume *volume = job->radar->v[slot->volume] = RSL_new_volume(most_sweeps < MOST_SWEEPS ? (int)most_sweeps : MOST_SWEEPS);
        volume->h.nsweeps = 0;
        volume->h.f = slot->f;
        volume->h.invf = slot->invf;
    }
    for (int i = 0; i < count; i++) TRY(add_segment(job, &segments[i]));
    return job->sweep_count ? GSCAN_OK : GSCAN_END;
}

/* Sets `joined` if the library would have both segments in one volume of the radar's moments. */
static int32_t ask_if_joined(Job *job, const Segment *first, const Segment *later, int32_t *joined) {
    char all[64] = "";
    for (int slot = 0; slot < GSCAN_RSL_SLOT_COUNT; slot++)
        strcat(strcat(all, slot ? "," : ""), gscan_rsl_slots[slot].moment);
    const char *moments = job->moments ? job->moments : all;
    return checked(job, gscan_segments_join(job->reader, first->index, later->index, GSCAN_GROUP_VOLUME, moments, joined));
}

static int32_t print_value_notes(Job *job) {
    int64_t size = 0;
    int32_t status = gscan_get_value_notes(job->reader, NULL, 0, &size);
    if (status != GSCAN_E_CAPACITY) return checked(job, status);
    char *notes = malloc((size_t)size);
    if (!notes) return complain(GSCAN_E_MEMORY, "out of memory");

    status = checked(job, gscan_get_value_notes(job->reader, notes, size, NULL));
    for (const char *rest = notes; *rest; rest += *rest == '\n') {
        int length = (int)strcspn(rest, "\n");
        complain(0, "note: %.*s", length, rest);
        rest += length;
    }
    free(notes);
    return status;
}

/* Builds a radar from segment `*next` on: to the end, or for UF until the shape changes. */
static int32_t build_from(Job *job, int64_t *next) {
    int64_t total = gscan_segment_count(job->reader);
    TRY(checked(job, total < 0 ? (int32_t)total : GSCAN_OK));
    if (*next == 0) TRY(print_value_notes(job));
    Segment *segments = calloc((size_t)total + 1, sizeof *segments);
    int32_t status = segments ? GSCAN_OK : complain(GSCAN_E_MEMORY, "out of memory");
    int count = 0;
    for (; status >= 0 && *next < total; ++*next) {
        status = look_at(job, *next, &segments[count]);
        if (status < 0 || !segments[count].slots) continue;
        int32_t joined = 1;
        if (job->for_uf) status = ask_if_joined(job, segments, &segments[count], &joined);
        if (status < 0 || !joined) break;
        count++;
    }
    if (status >= 0) status = count ? build(job, segments, count) : GSCAN_END;
    free(segments);
    if (status == GSCAN_OK) return job->damaged ? GSCAN_DAMAGED : GSCAN_OK;
    RSL_free_radar(job->radar);
    job->radar = NULL;
    return status;
}

/* Comparing the NaN of an empty gate would kill a host that traps. */
static int32_t read_radar(Job *job, int64_t *next) {
    fenv_t host;
    feholdexcept(&host);
    int32_t status = build_from(job, next);
    fesetenv(&host);
    return status;
}

int32_t gscan_next_radar(const gscan_reader *reader, const char *moments, double start, double end,
                         int64_t *segment, Radar **radar) {
    Job job = {.reader = reader, .moments = moments, .start = start, .end = end, .for_uf = 1};
    if (!segment || !radar) return complain(GSCAN_E_ARGUMENT, "`segment` or `radar` is NULL");
    int32_t status = read_radar(&job, segment);
    *radar = job.radar;
    return status;
}

Radar *gscan_window_to_radar(const char *path, const char *options, const char *moments, double start, double end) {
    Job job = {.moments = moments, .start = start, .end = end};
    gscan_reader *reader;
    int64_t segment = 0;
    char all_options[1024];
    /* Whatever fill the caller is used to, here NaN becomes BADVAL. */
    if (snprintf(all_options, sizeof all_options, "%s,fill=nan", options ? options : "") >= (int)sizeof all_options) {
        complain(0, "the options are too long");
        return NULL;
    }
    if (checked(&job, gscan_open(path, all_options, &reader)) < 0) return NULL;
    job.reader = reader;
    if (read_radar(&job, &segment) == GSCAN_END) complain(0, "%s has no rays for RSL in that time", path);
    gscan_close(reader);
    return job.radar;
}

Radar *gscan_to_radar(const char *path) { return gscan_window_to_radar(path, NULL, NULL, -INFINITY, INFINITY); }
