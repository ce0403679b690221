#define _POSIX_C_SOURCE 200809L
#include "headers.h"

#include <math.h>
#include <string.h>
#include <time.h>

/* Larger values fit none of RSL's members. */
static const double LARGEST = 1e9;
/* Degrees. RSL's look-up crashes on a beam without width. */
static const double NARROWEST_BEAM = 0.1, WIDEST_BEAM = 90, STAND_IN_BEAM = 1;

const char *const gscan_rsl_placeholders[GSCAN_RSL_PLACEHOLDER_COUNT] = {
    "the position is unknown, and 0 stands for it; the options latitude, longitude and altitude give it",
    "the Nyquist velocity is unknown, and 0 stands for it; the option nyquist gives it",
    "the PRF is unknown, and 0 stands for it",
    "the wavelength is unknown, and 0 stands for it",
    "the pulse width is unknown, and 0 stands for it",
    "the number of pulses in a ray is unknown, and 0 stands for it",
    "a beam width is unknown, and 1 degree stands for it",
};

/* The indices of gscan_rsl_placeholders. */
enum { POSITION, NYQUIST, PRF, WAVELENGTH, PULSE_WIDTH, PULSE_COUNT, BEAM_WIDTH };

typedef struct {
    const gscan_reader *reader;
    int64_t segment;
    unsigned placeholders;
} Source;

double gscan_rsl_key(const gscan_reader *reader, int64_t segment, const char *key) {
    double value;
    return gscan_get_double(reader, segment, key, 0, &value) >= 0 && fabs(value) < LARGEST ? value : 0;
}

/* One of the library's exported variables times `factor`, or 0 and a mark for `placeholder`. */
static double variable(Source *source, const char *name, double factor, int placeholder) {
    double value = NAN;
    gscan_read_variable(source->reader, name, source->segment, 1, &value, 1);
    if (fabs(value * factor) < LARGEST) return value * factor;
    source->placeholders |= 1u << placeholder;
    return 0;
}

static float beam_width(Source *source, const char *name) {
    double width = variable(source, name, 1, BEAM_WIDTH);
    if (width >= NARROWEST_BEAM && width <= WIDEST_BEAM) return (float)width;
    source->placeholders |= 1u << BEAM_WIDTH;
    return (float)STAND_IN_BEAM;
}

gscan_rsl_common gscan_rsl_common_of(const gscan_reader *reader, int64_t segment) {
    Source source = {reader, segment, 0};
    gscan_rsl_common common;
    Ray_header *ray = &common.ray;
    memset(&common, 0, sizeof common);

    ray->nbins = (int)gscan_rsl_key(reader, segment, "gate_count");
    ray->range_bin1 = (int)lround(gscan_rsl_key(reader, segment, "first_gate"));
    ray->gate_size = (int)lround(gscan_rsl_key(reader, segment, "gate_spacing"));
    ray->prf = (int)gscan_rsl_key(reader, segment, "prf");
    if (gscan_rsl_key(reader, segment, "ucUnfold") > 0) ray->prf2 = (int)gscan_rsl_key(reader, segment, "u64LowPrf");
    ray->wavelength = (float)gscan_rsl_key(reader, segment, "wavelength");

    /* RSL counts in kilometres, gigahertz and microseconds. */
    ray->unam_rng = (float)variable(&source, "unambiguous_range", 1e-3, PRF);
    ray->frequency = (float)variable(&source, "frequency", 1e-9, WAVELENGTH);
    ray->pulse_width = (float)variable(&source, "pulse_width", 1e6, PULSE_WIDTH);
    ray->nyq_vel = (float)variable(&source, "nyquist_velocity", 1, NYQUIST);
    ray->pulse_count = (int)variable(&source, "n_samples", 1, PULSE_COUNT);
    ray->lat = (float)variable(&source, "latitude", 1, POSITION);
    ray->lon = (float)variable(&source, "longitude", 1, POSITION);
    ray->alt = (int)lround(variable(&source, "altitude", 1, POSITION));
    ray->beam_width = beam_width(&source, "radar_beam_width_h");
    common.vertical_beam_width = beam_width(&source, "radar_beam_width_v");

    common.placeholders = source.placeholders;
    return common;
}

int gscan_rsl_set_time(Ray_header *ray, double time) {
    struct tm utc;
    if (!(fabs(time) < 1e11)) return 0;
    time_t whole = (time_t)floor(time);
    if (!gmtime_r(&whole, &utc)) return 0;
    ray->year = utc.tm_year + 1900;
    ray->month = utc.tm_mon + 1;
    ray->day = utc.tm_mday;
    ray->hour = utc.tm_hour;
    ray->minute = utc.tm_min;
    /* As a float, the last microseconds of a minute would round up to 60. */
    ray->sec = fminf((float)(utc.tm_sec + (time - floor(time))), 59.99999f);
    return 1;
}

/* Each part carries the sign. */
static void split_angle(double degrees, int *whole, int *minutes, int *seconds) {
    int total = (int)lround(degrees * 3600);
    *whole = total / 3600;
    *minutes = total / 60 % 60;
    *seconds = total % 60;
}

/* RSL's names have 8 bytes, need no terminator, and end up in UF, which is ASCII. */
static void copy_name(char name[8], const gscan_reader *reader, int64_t segment, const char *key) {
    char text[256];
    gscan_get_text(reader, segment, key, text, sizeof text, NULL);
    for (int i = 0; i < 8 && text[i]; i++) name[i] = text[i] >= ' ' && text[i] <= '~' ? text[i] : '?';
}

void gscan_rsl_describe_radar(Radar_header *radar, const gscan_reader *reader, int64_t segment,
                              const Ray_header *first) {
    radar->year = first->year;
    radar->month = first->month;
    radar->day = first->day;
    radar->hour = first->hour;
    radar->minute = first->minute;
    radar->sec = first->sec;
    radar->height = first->alt;
    radar->spulse = radar->lpulse = (int)lroundf(first->pulse_width * 1000);
    strcpy(radar->radar_type, "gamic");
    /* RSL has no other place for a remark. */
    if (gscan_rsl_key(reader, segment, "unfolded") == 1) strcpy(radar->project, "vertical V unfolded");
    copy_name(radar->radar_name, reader, segment, "radarId");
    copy_name(radar->name, reader, segment, "radarLoc");
    split_angle(first->lat, &radar->latd, &radar->latm, &radar->lats);
    split_angle(first->lon, &radar->lond, &radar->lonm, &radar->lons);
}
