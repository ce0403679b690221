/* The adapter through RSL's own functions. Usage: test_adapter FIXTURES */
#include <fenv.h>
#include <gamicscan_rsl.h>

#include "../c/check.h"

static const char *fixtures;

static Radar *load(const char *name) { return gscan_to_radar(path_in(fixtures, name)); }

static float value_at(Ray *ray, int gate) { return RSL_get_value_from_ray(ray, (25 + 50 * (float)gate) / 1000); }

static void long_zenith_run(void) {
    static const struct { int volume; double low, high; } moments[] = {
        {DZ_INDEX, -64, 128}, {VR_INDEX, -10, 10}, {ZT_INDEX, -64, 128}, {SW_INDEX, 0, 10},
        {SQ_INDEX, 0, 1},     {CC_INDEX, -90, 0},  {SN_INDEX, 0, 250},
    };
    Radar *radar = load("zenith.scan");
    CHECK(radar && radar->h.nvolumes == MAX_RADAR_VOLUMES && radar->h.scan_mode == PPI);
    CHECK(radar->h.lond == -87 && radar->h.lonm == -42 && radar->h.lons == -22 && !strncmp(radar->h.name, "Simulate", 8));
    for (int moment = 0; moment < 7; moment++) {
        Volume *volume = radar->v[moments[moment].volume];
        CHECK(volume->h.nsweeps == 3 && volume->sweep[1]->h.nrays == 1000 && volume->sweep[2]->h.nrays == 300);
        for (int index = 0; index < 2300; index++) {
            Ray *ray = volume->sweep[index / 1000]->ray[index % 1000];
            CHECK(ray->h.ray_num == index % 1000 + 1 && ray->h.azimuth >= 0 && ray->h.nyq_vel == 10);
            double since_start = (ray->h.day - 3) * 86400.0 + (ray->h.hour - 23) * 3600 + (ray->h.minute - 55) * 60 + ray->h.sec;
            NEAR(since_start, index / 4.0 + (index >= 1500 ? 600 : 0), 0.5);
            for (int gate = 0; gate < 30; gate++) {
                int count = 1 + (index * 29 + moment * 9001 + gate * 131) % 65535;
                double value = moments[moment].low + count / 65535.0 * (moments[moment].high - moments[moment].low);
                NEAR(value_at(ray, gate), (index + gate) % 11 ? value : BADVAL, 0.0051);
            }
        }
    }
    CHECK(RSL_get_value(radar->v[DZ_INDEX], 90, 0, 0.125f) != BADVAL);
    RSL_free_radar(radar);
}

static void scanning(void) {
    Radar *ppi = load("ppi.scan"), *rhi = load("rhi.scan");
    Volume *z = ppi->v[DZ_INDEX];
    CHECK(z->h.nsweeps == 3 && z->sweep[2]->h.nrays == 120 && !ppi->v[SN_INDEX]);
    /* Ray 130 points to 230 degrees in the second sweep; its gate 2 has the count 138. */
    NEAR(RSL_get_value(z, 1.6f, 230.2f, 0.625f), 37, 1e-4);
    const Ray_header *ray = &z->sweep[0]->ray[0]->h;
    CHECK(ray->nyq_vel == 30 && ray->prf == 1250 && ray->pulse_count == 208 && ray->pulse_width == 0.5f);
    NEAR(ray->unam_rng, 119.917, 1e-3);
    NEAR(ray->frequency, 9.3685, 1e-4);
    CHECK(rhi->h.scan_mode == RHI && rhi->v[VR_INDEX]->h.nsweeps == 3);
    NEAR(rhi->v[VR_INDEX]->sweep[2]->h.azimuth, 135, 0.01);
    RSL_free_radar(ppi);
    RSL_free_radar(rhi);
}

static void windows_changes_and_damage(void) {
    gscan_reader *reader;
    double times[RAYS];
    OK(gscan_open(path_in(fixtures, "pattern.scan"), NULL, &reader));
    OK(gscan_read_ray_field(reader, 0, "time", 0, RAYS, times, RAYS));
    gscan_close(reader);
    Radar *radar = gscan_window_to_radar(path_in(fixtures, "pattern.scan"), "fill=0", "z", times[8], times[16]);
    Sweep *sweep = radar->v[DZ_INDEX]->sweep[0];
    CHECK(radar->v[DZ_INDEX]->h.nsweeps == 1 && sweep->h.nrays == 8 && !radar->v[VR_INDEX]);
    NEAR(value_at(sweep->ray[0], 0), pattern_z(8, 0), 0.0051);
    CHECK(value_at(sweep->ray[0], 6) == BADVAL);
    RSL_free_radar(radar);

    radar = load("damaged.scan");
    sweep = radar->v[DZ_INDEX]->sweep[0];
    CHECK(sweep->h.nrays == 40 && value_at(radar->v[SN_INDEX]->sweep[1]->ray[0], 0) == BADVAL);
    NEAR(value_at(sweep->ray[16], 0), pattern_z(24, 0), 0.0051);
    RSL_free_radar(radar);

    int64_t segment = 0;
    OK(gscan_open(path_in(fixtures, "changing.scan"), NULL, &reader));
    for (int i = 0; i < 3; i++) {
        OK(gscan_next_radar(reader, NULL, -INFINITY, INFINITY, &segment, &radar));
        CHECK(radar->v[DZ_INDEX]->h.nsweeps == (i ? 1 : 3) && radar->v[DZ_INDEX]->sweep[0]->ray[0]->h.nbins == (i == 1 ? 33 : 20));
        RSL_free_radar(radar);
    }
    CHECK(gscan_next_radar(reader, NULL, -INFINITY, INFINITY, &segment, &radar) == GSCAN_END && !radar);
    gscan_close(reader);
}

/* The first segment has no rays, the third with rays has another PRF, and the fourth other gates. */
static void whole_file_whose_settings_change(void) {
    Radar *radar = load("changing.scan");
    CHECK(radar && radar->v[DZ_INDEX]->h.nsweeps == 5);
    for (int index = 0; index < 5; index++) {
        Sweep *sweep = radar->v[VR_INDEX]->sweep[index];
        CHECK(sweep->h.nrays == 16 && sweep->ray[15]->h.nbins == (index == 3 ? 33 : 20));
        CHECK(sweep->ray[15]->h.nyq_vel == (index == 2 ? 16 : 10));
    }
    RSL_free_radar(radar);
}

static void given_position_aim_and_time(void) {
    const char *options = "latitude=-33.5,longitude=151.25,altitude=12,elevation=90,azimuth=10,time_offset=3600";
    Radar *radar = gscan_window_to_radar(path_in(fixtures, "fixed.scan"), options, NULL, -INFINITY, INFINITY);
    CHECK(radar);
    const Ray_header *ray = &radar->v[DZ_INDEX]->sweep[0]->ray[8]->h;
    CHECK(radar->h.latd == -33 && radar->h.latm == -30 && radar->h.lond == 151 && radar->h.height == 12);
    CHECK(ray->lat == -33.5f && ray->lon == 151.25f && ray->alt == 12 && ray->elev == 90 && ray->azimuth == 10);
    CHECK(ray->hour == 22 && ray->minute == 25);
    RSL_free_radar(radar);

    radar = gscan_window_to_radar(path_in(fixtures, "fixed.scan"), "scan_type=rhi", NULL, -INFINITY, INFINITY);
    CHECK(radar && radar->h.scan_mode == RHI);
    RSL_free_radar(radar);
}

static void unfolding_is_remarked(void) {
    Radar *stored = load("pattern.scan");
    Radar *unfolded = gscan_window_to_radar(path_in(fixtures, "pattern.scan"), "unfold=1", NULL, -INFINITY, INFINITY);
    CHECK(unfolded && !strcmp(unfolded->h.project, "vertical V unfolded") && !stored->h.project[0]);
    RSL_free_radar(stored);
    RSL_free_radar(unfolded);
}

static void refusals(void) {
    CHECK(!load("missing.scan") && !load("wide.scan") && !load("iq16.scan") && !load("unsupported.scan") && !load("no_nyquist.scan"));
    CHECK(!gscan_window_to_radar(path_in(fixtures, "pattern.scan"), NULL, NULL, 0, 1));
    CHECK(!gscan_window_to_radar(path_in(fixtures, "pattern.scan"), NULL, "Z,KDP", -INFINITY, INFINITY));
    Radar *radar = gscan_window_to_radar(path_in(fixtures, "wide.scan"), NULL, "Z,V,W", -INFINITY, INFINITY);
    CHECK(radar && radar->v[SW_INDEX]->sweep[0]->ray[15]->h.nbins == 4096);
    RSL_free_radar(radar);
}

/* Whatever raises no flag cannot trap. */
static void no_flag_is_raised(void) {
    CHECK(feclearexcept(FE_ALL_EXCEPT) == 0);
    Radar *radar = load("zenith.scan");
    CHECK(radar && fetestexcept(FE_ALL_EXCEPT) == 0);
    RSL_free_radar(radar);
}

int main(int argc, char **argv) {
    CHECK(argc == 2);
    fixtures = argv[1];
    long_zenith_run();
    scanning();
    windows_changes_and_damage();
    whole_file_whose_settings_change();
    given_position_aim_and_time();
    unfolding_is_remarked();
    refusals();
    no_flag_is_raised();
    return 0;
}
