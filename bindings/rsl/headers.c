#define _POSIX_C_SOURCE 200809L
#include "headers.h"

#include <math.h>
#include <string.h>
#include <time.h>

double gscan_rsl_key(const gscan_reader *reader, int64_t segment, const char *key, double otherwise) {
    double value;
    return gscan_get_double(reader, segment, key, 0, &value) >= 0 && fabs(value) < 1e9 ? value : otherwise;
}

Ray_header gscan_rsl_common_header(const gscan_reader *reader, int64_t segment) {
#define KEY(name) gscan_rsl_key(reader, segment, name, 0)
    Ray_header ray;
    memset(&ray, 0, sizeof ray);
    ray.nbins = (int)KEY("gate_count");
    ray.range_bin1 = (int)lround(KEY("first_gate"));
    ray.gate_size = (int)lround(KEY("gate_spacing"));
    ray.prf = (int)KEY("prf");
    ray.prf2 = KEY("ucUnfold") > 0 ? (int)KEY("u64LowPrf") : 0;
    ray.unam_rng = ray.prf ? (float)(RSL_SPEED_OF_LIGHT / 2000 / ray.prf) : 0;
    ray.nyq_vel = (float)KEY("nyquist");
    ray.wavelength = (float)KEY("wavelength");
    ray.frequency = ray.wavelength > 0 ? (float)(RSL_SPEED_OF_LIGHT / 1e9 / ray.wavelength) : 0;
    ray.pulse_width = (float)(KEY("pulse_width") * 1e6);
    ray.pulse_count = KEY("u64Mode") == 1 ? (int)KEY("u64TimeSample") : 0;
    ray.lat = (float)KEY("latitude");
    ray.lon = (float)KEY("longitude");
    ray.alt = (int)lround(KEY("altitude"));
    /* RSL's look-up crashes on a beam without width. */
    double beam_width = KEY("dAntBeamWidthHor");
    ray.beam_width = beam_width >= 0.1 && beam_width <= 90 ? (float)beam_width : 1;
    return ray;
#undef KEY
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
    copy_name(radar->radar_name, reader, segment, "radarId");
    copy_name(radar->name, reader, segment, "radarLoc");
    split_angle(first->lat, &radar->latd, &radar->latm, &radar->lats);
    split_angle(first->lon, &radar->lond, &radar->lonm, &radar->lons);
}
