#include "volumes.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "slots.h"

/* RSL's UF reader and writer overrun their memory beyond these. */
enum { MOST_RAYS = 1000, MOST_SWEEPS = 32767, MOST_UF_WORDS = 26000 };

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

static int is_rhi(const Segment *segment) { return !strcmp(segment->scan_type, "rhi"); }

static int is_scanning(const Segment *segment) { return is_rhi(segment) || !strcmp(segment->scan_type, "ppi"); }

/* From 1, as it would be if no sweep were skipped. */
static int next_sweep_number(const Job *job) { return job->sweep_count + job->skipped_sweeps + 1; }

static int is_in_window(const Job *job, double time) { return time >= job->start && time < job->end; }

static int32_t check_fits_rsl(Job *job, const Segment *segment) {
    const Ray_header *ray = &segment->common.ray;
    int volumes = 0;
    for (unsigned slots = job->slots; slots; slots >>= 1) volumes += slots & 1;
    if (64 + volumes * (21 + ray->nbins) > MOST_UF_WORDS)
        return gscan_rsl_say(job, GSCAN_E_LIMIT, "%d moments of %d gates would crash RSL's UF writer; name or select fewer, or use gscan convert", volumes, ray->nbins);
    double spacing = gscan_rsl_key(job->reader, segment->index, "gate_spacing");
    if (ray->gate_size < 1) return gscan_rsl_say(job, GSCAN_E_LIMIT, "RSL cannot hold a gate spacing of %g m", spacing);
    if (fabs(spacing - ray->gate_size) > 1e-6 && gscan_rsl_is_news(job, WHOLE_METRES))
        gscan_rsl_say(job, 0, "RSL holds whole metres: a gate spacing of %g m becomes %d m", spacing, ray->gate_size);
    for (int index = 0; index < GSCAN_RSL_PLACEHOLDER_COUNT; index++)
        if (segment->common.placeholders >> index & 1 && gscan_rsl_is_news(job, index))
            gscan_rsl_say(job, 0, "warning: %s", gscan_rsl_placeholders[index]);
    return GSCAN_OK;
}

static void warn_of_lacking_moments(Job *job, const Segment *segment) {
    for (int slot = 0; slot < GSCAN_RSL_SLOT_COUNT; slot++)
        if ((job->named_slots & ~segment->slots) >> slot & 1 && gscan_rsl_is_news(job, FIRST_LACKING_MOMENT + slot))
            gscan_rsl_say(job, 0, "warning: segment %d has no %s, so it and its like give the other moments only",
                          (int)segment->index, gscan_rsl_slots[slot].moment);
}

static int32_t check_suits_first_sweep(Job *job, const Segment *segment) {
    const Ray_header *first = &job->first_ray, *ray = &segment->common.ray;
    if (is_rhi(segment) != (job->radar->h.scan_mode == RHI))
        return gscan_rsl_say(job, GSCAN_E_UNSUPPORTED, "one Radar cannot hold both RHI and other sweeps; use gscan_next_radar or gscan convert");

    int has_same_gates = ray->nbins == first->nbins && ray->gate_size == first->gate_size && ray->range_bin1 == first->range_bin1;
    if (!has_same_gates && gscan_rsl_is_news(job, CHANGED_GATES))
        gscan_rsl_say(job, 0,
                      "warning: the gates change in segment %d, from %d of %d m (the first at %d m) to %d of %d m (at %d m). "
                      "Each ray's header has its own, but in one UF file Py-ART takes the first ray's for all; "
                      "gscan convert and scan_to_uf begin a new file instead",
                      (int)segment->index, first->nbins, first->gate_size, first->range_bin1, ray->nbins, ray->gate_size, ray->range_bin1);
    return GSCAN_OK;
}

/* Fills the headers and rows for the wanted rays of a window, and returns their number. */
static int32_t read_headers(Job *job, const Segment *segment, int64_t first, int count, float fixed_angle, const Scratch *scratch) {
    double *const *fields = scratch->fields;
    const char *names[] = {"time", "azimuth", "elevation", is_rhi(segment) ? "elevation_speed" : "azimuth_speed"};
    int32_t kept = 0;
    for (int i = 0; i < FIELD_COUNT; i++)
        TRY(gscan_rsl_checked(job, gscan_read_ray_field(job->reader, segment->index, names[i], first, count, fields[i], count)));
    for (int row = 0; row < count; row++) {
        if (!is_in_window(job, fields[TIME][row])) continue;
        Ray_header *ray = &scratch->headers[kept];
        *ray = segment->common.ray;
        if (!gscan_rsl_set_time(ray, fields[TIME][row])) return gscan_rsl_say(job, GSCAN_E_RANGE, "a ray's time is no date; try the option clock");
        ray->azimuth = (float)fields[AZIMUTH][row];
        ray->elev = (float)fields[ELEVATION][row];
        ray->azim_rate = (float)fields[SPEED][row];
        ray->sweep_rate = ray->azim_rate / 6;
        /* RSL takes exactly 0 for "not set", and would write an RHI's missing elevation instead. */
        ray->fix_angle = fixed_angle == 0 && is_rhi(segment) ? 1e-6f : fixed_angle;
        ray->elev_num = next_sweep_number(job);
        ray->ray_num = kept + 1;
        scratch->rows[kept++] = row;
    }
    return kept;
}

static Sweep *new_sweep(const Job *job, const Segment *segment, const gscan_rsl_slot *slot, int rays, float fixed_angle) {
    Sweep *sweep = RSL_new_sweep(rays);
    sweep->h.sweep_num = next_sweep_number(job);
    *(is_rhi(segment) ? &sweep->h.azimuth : &sweep->h.elev) = fixed_angle;
    sweep->h.beam_width = segment->common.ray.beam_width;
    sweep->h.horz_half_bw = sweep->h.beam_width / 2;
    sweep->h.vert_half_bw = segment->common.vertical_beam_width / 2;
    sweep->h.f = slot->f;
    sweep->h.invf = slot->invf;
    return sweep;
}

static void begin_radar(Job *job, const Segment *segment, const Ray_header *first_ray) {
    job->first_ray = *first_ray;
    job->radar->h.scan_mode = is_rhi(segment) ? RHI : PPI;
    gscan_rsl_describe_radar(&job->radar->h, job->reader, segment->index, first_ray);
}

/* A sweep that has lost all its rays is in no radar, so it takes no number. */
static int32_t skip_sweep(Job *job, const Segment *segment, int64_t first, int count) {
    for (int64_t ray = first; ray < first + count; ray++) {
        double time;
        TRY(gscan_rsl_checked(job, gscan_read_ray_field(job->reader, segment->index, "time", ray, 1, &time, 1)));
        if (!is_in_window(job, time)) continue;
        job->skipped_sweeps++;
        break;
    }
    return GSCAN_OK;
}

static int32_t fill_sweep(Job *job, const Segment *segment, int64_t first, int count, float fixed_angle, const Scratch *scratch) {
    int gates = segment->common.ray.nbins;
    int32_t kept = read_headers(job, segment, first, count, fixed_angle, scratch);
    if (kept <= 0) return kept;
    if (job->sweep_count == MOST_SWEEPS) return gscan_rsl_say(job, GSCAN_E_LIMIT, "RSL's UF holds no more than %d sweeps; read a time window", MOST_SWEEPS);
    if (job->sweep_count == 0) begin_radar(job, segment, scratch->headers);
    TRY(check_suits_first_sweep(job, segment));
    TRY(check_fits_rsl(job, segment));
    warn_of_lacking_moments(job, segment);
    if (kept > MOST_RAYS && gscan_rsl_is_news(job, LONG_SWEEP))
        gscan_rsl_say(job, 0, "note: RSL could not read back a sweep of %d rays from UF; for UF, use gscan_next_radar or gscan convert", kept);

    for (int index = 0; index < GSCAN_RSL_SLOT_COUNT; index++) {
        const gscan_rsl_slot *slot = &gscan_rsl_slots[index];
        int is_held = segment->slots >> index & 1;
        if (!(job->slots >> index & 1)) continue;
        if (is_held)
            TRY(gscan_rsl_checked(job, gscan_read_moments(job->reader, segment->index, slot->moment, first, count, scratch->values, (int64_t)count * gates)));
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
                if (!isnan(value) && !gscan_rsl_holds(slot, value) && gscan_rsl_is_news(job, LOST_VALUES))
                    gscan_rsl_say(job, 0, "warning: RSL holds %s only from %g to %g, so %g and its like become BADVAL", slot->moment, slot->lowest, slot->highest, value);
            }
        }
    }
    job->sweep_count++;
    return GSCAN_OK;
}

/* Adds one sweep to every volume, unless the caller has no use for it. */
static int32_t add_sweep(Job *job, const Segment *segment, int64_t first, int count, float fixed_angle) {
    if (job->skips_sweep && job->skips_sweep(next_sweep_number(job) - 1)) return skip_sweep(job, segment, first, count);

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
        status = gscan_rsl_say(job, GSCAN_E_MEMORY, "out of memory");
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
    TRY(gscan_rsl_checked(job, gscan_sweep_at(job->reader, segment->index, sweep, first, count, fixed_angle)));
    TRY(gscan_rsl_checked(job, gscan_sweep_text(job->reader, segment->index, sweep, "scan_type", scan_type, sizeof scan_type, NULL)));
    if (!is_rhi(segment) || !strcmp(scan_type, "rhi")) return GSCAN_OK;

    /* Its first rays may still be on their way, and any may be lost. */
    *fixed_angle = NAN;
    for (int64_t ray = *first + *count - 1; ray >= *first && isnan(*fixed_angle); ray--)
        TRY(gscan_rsl_checked(job, gscan_read_ray_field(job->reader, segment->index, "azimuth", ray, 1, fixed_angle, 1)));
    return GSCAN_OK;
}

static int32_t add_segment(Job *job, const Segment *segment) {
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

int32_t gscan_rsl_build(Job *job, const Segment *segments, int count) {
    int64_t most_sweeps = 0;
    for (int i = 0; i < count; i++) {
        job->slots |= segments[i].slots & ~job->skipped_slots;
        most_sweeps += gscan_sweep_count(job->reader, segments[i].index) + segments[i].ray_count / MOST_RAYS + 1;
    }
    job->radar = RSL_new_radar(MAX_RADAR_VOLUMES);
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
