/* Calls every exported function, on good and bad arguments.
 * Usage: harness FIXTURES, a folder from `make-scan fixtures` that it may write to. */
#include "check.h"

#include <fenv.h>
#include <stddef.h>

static const char *fixtures;
static char text[256];
static int64_t needed;

static gscan_reader *open_fixture(const char *name, const char *options) {
    gscan_reader *reader = NULL;
    OK(gscan_open(path_in(fixtures, name), options, &reader));
    return reader;
}

static void version_and_status(void) {
    CHECK(!strcmp(gscan_last_error(), ""));
    snprintf(text, sizeof text, "%d.%d.%d", GSCAN_VERSION_MAJOR, GSCAN_VERSION_MINOR, GSCAN_VERSION_PATCH);
    CHECK(!strcmp(gscan_version(), text));
    int32_t number = gscan_version_number();
    CHECK(number / 10000 == GSCAN_VERSION_MAJOR && number / 100 % 100 == GSCAN_VERSION_MINOR &&
          number % 100 == GSCAN_VERSION_PATCH);
    for (int32_t status = GSCAN_E_INTERNAL; status <= GSCAN_DAMAGED; status++)
        CHECK(strcmp(gscan_status_text(status), gscan_status_text(99)));
    CHECK(!strcmp(gscan_status_text(INT32_MIN), "unknown status"));
}

static void opening(void) {
    gscan_reader *reader = (gscan_reader *)text;
    FAILS(gscan_open("no-such-\xc3\xbc.scan", NULL, &reader), GSCAN_E_NOT_FOUND, "no-such-\xc3\xbc.scan");
    CHECK(reader == NULL);
    FAILS(gscan_open(fixtures, "", &reader), GSCAN_E_IO, "directory");
    FAILS(gscan_open(NULL, NULL, &reader), GSCAN_E_ARGUMENT, "path");
    FAILS(gscan_open("x", NULL, NULL), GSCAN_E_ARGUMENT, "reader");
    FAILS(gscan_open("x", "colour=red", &reader), GSCAN_E_OPTION, "colour");
    FAILS(gscan_open("x", "\xff", &reader), GSCAN_E_ARGUMENT, "UTF-8");
    FAILS(gscan_open_memory((const uint8_t *)"<html>", 6, NULL, &reader), GSCAN_E_NOT_SCAN, "HTML");
    FAILS(gscan_open_memory(NULL, 0, NULL, &reader), GSCAN_E_NOT_SCAN, "empty");
    FAILS(gscan_open_memory(NULL, 9, NULL, &reader), GSCAN_E_ARGUMENT, "bytes");
    FAILS(gscan_open_memory((const uint8_t *)"", -1, NULL, &reader), GSCAN_E_RANGE, "size");
    gscan_close(NULL);
}

static void null_reader(void) {
    gscan_block block;
    gscan_damage damage;
    double real;
    int64_t integer;
    const int64_t statuses[] = {
        gscan_refresh(NULL), gscan_next_block(NULL, &block), gscan_rewind(NULL), gscan_block_count(NULL),
        gscan_block_at(NULL, 0, &block), gscan_block_text(NULL, 0, text, 9, NULL),
        gscan_block_bytes(NULL, 0, NULL, 0, NULL), gscan_segment_count(NULL),
        gscan_get_double(NULL, 0, "prf", 0, &real), gscan_get_int64(NULL, 0, "ucDF", 0, &integer),
        gscan_get_text(NULL, 0, "moments", text, 9, NULL), gscan_params_bytes(NULL, 0, NULL, 0, NULL),
        gscan_read_moments(NULL, 0, "Z", 0, 0, NULL, 0), gscan_read_counts(NULL, 0, "Z", 0, 0, NULL, 0),
        gscan_moment_scale(NULL, 0, "Z", NULL, NULL, NULL), gscan_moment_text(NULL, 0, "Z", "unit", text, 9, NULL),
        gscan_read_ranges(NULL, 0, &real, 1), gscan_read_ray_field(NULL, 0, "time", 0, 1, &real, 1),
        gscan_read_ray_int64(NULL, 0, "ITime", 0, 1, &integer, 1), gscan_find_ray(NULL, 0, &integer, &needed),
        gscan_find_rays(NULL, 0, 0, 1, &integer, &needed), gscan_sweep_count(NULL, 0),
        gscan_sweep_at(NULL, 0, 0, NULL, NULL, NULL), gscan_get_dialect(NULL, "clock", text, 9, NULL, NULL),
        gscan_get_notes(NULL, text, 9, NULL), gscan_verify(NULL), gscan_damage_count(NULL),
        gscan_damage_at(NULL, 0, &damage), gscan_damage_text(NULL, 0, text, 9, NULL),
        gscan_get_value_notes(NULL, text, 9, NULL), gscan_attribute_at(NULL, 0, GSCAN_CONVENTION_CF, "", 0, text, 9, NULL, NULL),
        gscan_read_variable(NULL, "prt", 0, 1, &real, 1), gscan_segment_groups(NULL, GSCAN_GROUP_ARRAY, NULL, &integer, 1),
        gscan_sweep_text(NULL, 0, 0, "sweep_mode", text, 9, NULL), gscan_sweeps_join(NULL, 0, 0, 0, 0, NULL),
        gscan_segments_join(NULL, 0, 0, GSCAN_GROUP_ARRAY, NULL, NULL), gscan_interval_count(NULL, 0, 60, 0, 1),
        gscan_read_interval_field(NULL, 0, "time", 60, 0, 1, &real, 1), gscan_read_means(NULL, 0, "Z", 60, 0, 1, NULL, 0),
        gscan_grid_size(NULL, 60, 0, 0, 1, &integer, &needed), gscan_read_grid_field(NULL, "time", 60, 0, 0, 1, &real, 1),
        gscan_read_grid(NULL, "Z", 60, 0, 0, 1, NULL, 0),
    };
    for (size_t i = 0; i < sizeof statuses / sizeof *statuses; i++) CHECK(statuses[i] == GSCAN_E_ARGUMENT);
}

static void blocks(gscan_reader *reader) {
    static const int64_t types[] = {11, 10, 10, 10, 10, 10, 10, 13, 99, 11, 10, 10, 10};
    gscan_block block;
    int64_t offset = 0;
    CHECK(gscan_block_count(reader) == 13);
    for (int i = 0; i < 13; i++) {
        OK(gscan_next_block(reader, &block));
        CHECK(block.index == i && block.type == types[i] && block.offset == offset && block.segment == (i >= 9));
        offset += 40 + block.length;
    }
    CHECK(gscan_next_block(reader, &block) == GSCAN_END && block.index == 12);
    OK(gscan_rewind(reader));
    OK(gscan_block_at(reader, 2, &block));
    CHECK(block.first_ray == 8 && block.ray_count == 8 && block.time == 1522790703 && block.reserved[5] == 0);
    CHECK(gscan_next_block(reader, &block) == GSCAN_OK && block.index == 0);
    FAILS(gscan_block_at(reader, 13, &block), GSCAN_E_RANGE, "13");
    FAILS(gscan_block_at(reader, -1, &block), GSCAN_E_RANGE, "-1");
    FAILS(gscan_next_block(reader, NULL), GSCAN_E_ARGUMENT, "block");

    FAILS(gscan_block_text(reader, 7, NULL, 0, &needed), GSCAN_E_CAPACITY, "23");
    CHECK(needed == 23);
    memset(text, 'x', sizeof text);
    FAILS(gscan_block_text(reader, 7, text, 22, NULL), GSCAN_E_CAPACITY, "22");
    CHECK(text[0] == 0 && text[22] == 'x');
    OK(gscan_block_text(reader, 7, text, 23, NULL));
    CHECK(!strcmp(text, "Tx OK\nMagnetron 41 \xc2\xb0" "C") && text[23] == 'x');
    FAILS(gscan_block_text(reader, 1, text, 99, NULL), GSCAN_E_TYPE, "BITE");
    FAILS(gscan_block_text(reader, 7, NULL, 99, NULL), GSCAN_E_ARGUMENT, "text");
    FAILS(gscan_block_text(reader, 7, text, -1, NULL), GSCAN_E_ARGUMENT, "negative");
    OK(gscan_block_bytes(reader, 8, (uint8_t *)text, 13, &needed));
    CHECK(needed == 13 && !memcmp(text, "later edition", 13));
    FAILS(gscan_block_bytes(reader, 1, (uint8_t *)text, 13, &needed), GSCAN_E_CAPACITY, "13");
    CHECK(needed == 8 * 352);
}

static void keys(const gscan_reader *reader) {
    static uint8_t record[2704];
    double real = 0;
    int64_t integer = 0, length = 0, agc = 0;
    int32_t type = 0;
    CHECK(gscan_segment_count(reader) == 2);
    CHECK(gscan_get_double(reader, 0, "NYQUIST", 0, &real) == GSCAN_OK && real == 10);
    CHECK(gscan_get_int64(reader, 1, "usAGC", 255, &integer) == GSCAN_OK && integer == 1255);
    CHECK(gscan_get_text(reader, 1, "moments", text, 9, &needed) == GSCAN_OK && !strcmp(text, "Z,V,UZ,W"));
    CHECK(gscan_get_text(reader, 0, "scan_type", text, 9, NULL) == GSCAN_OK && !strcmp(text, "vertical"));
    FAILS(gscan_get_double(reader, 0, "nyqist", 0, &real), GSCAN_E_NAME, "usAGC");
    FAILS(gscan_get_double(reader, 2, "prf", 0, &real), GSCAN_E_RANGE, "segment 2");
    FAILS(gscan_get_double(reader, 0, "usAGC", 256, &real), GSCAN_E_RANGE, "256");
    FAILS(gscan_get_double(reader, 0, "radarId", 0, &real), GSCAN_E_TYPE, "text");
    FAILS(gscan_get_double(reader, 0, NULL, 0, &real), GSCAN_E_ARGUMENT, "key");
    FAILS(gscan_get_double(reader, 0, "prf", 0, NULL), GSCAN_E_ARGUMENT, "value");
    FAILS(gscan_get_int64(reader, 0, "nyquist", 0, &integer), GSCAN_E_TYPE, "double");
    FAILS(gscan_get_text(reader, 0, "prf", text, 9, NULL), GSCAN_E_TYPE, "number");
    CHECK(real == 10 && integer == 1255 && text[0] == 0);

    for (int64_t key = 0; key < gscan_key_count(); key++) {
        OK(gscan_key_info(gscan_key_name(key), &type, &length));
        CHECK((gscan_get_double(reader, 0, gscan_key_name(key), length - 1, &real) < 0) == (type == GSCAN_TYPE_TEXT));
        if (!strcmp(gscan_key_name(key), "dRangeStep")) CHECK(type == GSCAN_TYPE_DOUBLE && !strcmp(gscan_key_unit(key), "m"));
        if (!strcmp(gscan_key_name(key), "usAGC")) agc = type == GSCAN_TYPE_INTEGER ? length : -1;
    }
    CHECK(agc == 256 && !gscan_key_name(gscan_key_count()) && !gscan_key_unit(-1));
    OK(gscan_key_info("prf", NULL, NULL));
    FAILS(gscan_key_info("", &type, &length), GSCAN_E_NAME, "prf");
    CHECK(gscan_params_bytes(reader, 0, record, 2704, &needed) == GSCAN_OK && needed == 2704 && record[864] == 7);
    FAILS(gscan_params_bytes(reader, 0, record, 2703, NULL), GSCAN_E_CAPACITY, "2704");
}

static void moments(const gscan_reader *reader) {
    /* On the heap and of the exact size, so that Valgrind sees any write beyond. */
    float(*values)[10][GATES] = malloc(2 * sizeof *values);
    int32_t counts[GATES], missing = 0;
    double gain = 0, offset = 0, ranges[GATES];
    OK(gscan_read_moments(reader, 0, "v, Z", 5, 10, &values[0][0][0], 2 * 10 * GATES));
    OK(gscan_read_counts(reader, 0, "SNR", 47, 1, counts, GATES));
    OK(gscan_read_ranges(reader, 0, ranges, GATES));
    for (int gate = 0; gate < GATES; gate++) {
        CHECK(counts[gate] == pattern_count(47, 6, gate) && ranges[gate] == 25 + 50 * gate);
        for (int ray = 0; ray < 10; ray++) {
            CHECK(!isnan(values[1][ray][gate]) == (gate % 7 != 6));
            if (gate % 7 == 6) continue;
            NEAR(values[0][ray][gate], -10 + 20.0 * pattern_count(5 + ray, 1, gate) / 65535, 1e-6);
            NEAR(values[1][ray][gate], pattern_z(5 + ray, gate), 1e-6);
        }
    }
    float *flat = &values[0][0][0];
    OK(gscan_read_moments(reader, 0, "Z", RAYS, 0, NULL, 0));
    FAILS(gscan_read_moments(reader, 0, "V,Z", 5, 10, flat, 419), GSCAN_E_CAPACITY, "420");
    FAILS(gscan_read_moments(reader, 0, "Z", 40, 9, flat, 420), GSCAN_E_RANGE, "48");
    FAILS(gscan_read_moments(reader, 0, "Z", -1, 1, flat, 420), GSCAN_E_RANGE, "first_ray");
    FAILS(gscan_read_moments(reader, 0, "Z", INT64_MAX, INT64_MAX, flat, 420), GSCAN_E_RANGE, "48");
    FAILS(gscan_read_moments(reader, 1, "SNR", 0, 1, flat, 420), GSCAN_E_NAME, "Z, V, UZ, W");
    FAILS(gscan_read_moments(reader, 0, "Z,", 0, 1, flat, 420), GSCAN_E_NAME, "SNR");
    FAILS(gscan_read_moments(reader, 0, "Z", 0, 1, NULL, 420), GSCAN_E_ARGUMENT, "values");
    FAILS(gscan_read_counts(reader, 0, NULL, 0, 1, counts, GATES), GSCAN_E_ARGUMENT, "names");
    FAILS(gscan_read_ranges(reader, 0, ranges, GATES - 1), GSCAN_E_CAPACITY, "21");
    free(values);

    OK(gscan_moment_scale(reader, 1, "UZ", &gain, &offset, &missing));
    CHECK(gain == 0.5 && offset == -32 && missing == 1);
    FAILS(gscan_moment_scale(reader, 1, "FFT", NULL, NULL, NULL), GSCAN_E_NAME, "FFT");
    CHECK(gscan_moment_text(reader, 0, "W", "unit", text, 9, NULL) == GSCAN_OK && !strcmp(text, "m/s"));
    CHECK(gscan_moment_text(reader, 0, "UZ", "export_name", text, 9, NULL) == GSCAN_OK && !strcmp(text, "DBTH"));
    FAILS(gscan_moment_text(reader, 0, "Z", "colour", text, 9, NULL), GSCAN_E_NAME, "long_name");
}

static void rays(const gscan_reader *reader) {
    double times[RAYS], angle = 0;
    int64_t stamp = 0, first = -1, count = -1, fields = 0;
    OK(gscan_read_ray_field(reader, 0, "Time", 0, RAYS, times, RAYS));
    for (int ray = 0; ray < RAYS; ray++) NEAR(times[ray], START_TIME + ray / 4.0, 0.5);
    CHECK(gscan_read_ray_int64(reader, 0, "ITime", 1, 1, &stamp, 1) == GSCAN_OK && stamp == 4321250000);
    for (; gscan_ray_field_name(fields); fields++)
        OK(gscan_read_ray_field(reader, 1, gscan_ray_field_name(fields), 0, 1, &angle, 1));
    CHECK(fields > 50 && !strcmp(gscan_ray_field_unit(1), "degrees") && !gscan_ray_field_unit(fields));
    FAILS(gscan_read_ray_field(reader, 0, "azimut", 0, 1, times, 1), GSCAN_E_NAME, "azimuth");
    FAILS(gscan_read_ray_field(reader, 0, "time", 0, 2, times, 1), GSCAN_E_CAPACITY, "2");
    FAILS(gscan_read_ray_int64(reader, 0, "time", 0, 1, &stamp, 1), GSCAN_E_TYPE, "double");

    CHECK(gscan_find_ray(reader, times[47] + 0.3, &first, &count) == GSCAN_OK && first == 1 && count == 1);
    CHECK(gscan_find_ray(reader, 2e9, &first, &count) == GSCAN_END && first == 1);
    FAILS(gscan_find_ray(reader, NAN, &first, &count), GSCAN_E_ARGUMENT, "NaN");
    CHECK(gscan_find_rays(reader, 0, times[3], times[9], &first, &count) == GSCAN_OK && first == 3 && count == 6);
    FAILS(gscan_find_rays(reader, 0, 0, 1, NULL, &count), GSCAN_E_ARGUMENT, "first_ray");

    gscan_reader *ppi = open_fixture("ppi.scan", NULL);
    CHECK(gscan_sweep_count(ppi, 0) == 3);
    CHECK(gscan_sweep_at(ppi, 0, 2, &first, &count, &angle) == GSCAN_OK && first == 240 && count == 120);
    NEAR(angle, 4.02, 0.01);
    FAILS(gscan_sweep_at(ppi, 0, 3, NULL, NULL, NULL), GSCAN_E_RANGE, "3");
    gscan_close(ppi);
}

static double interval_field(const gscan_reader *reader, const char *name) {
    double value = 0;
    OK(gscan_read_interval_field(reader, 0, name, 3600, -INFINITY, INFINITY, &value, 1));
    return value;
}

/* All of the pattern lies in the hour from 21:00. */
/* The first segment fills the first 12 s. */
static void grid(const gscan_reader *reader) {
    const double end = START_TIME + 6;
    float gridded[GATES], means[GATES];
    double ranges[GATES], cells[GATES], count;
    int64_t interval_count, cell_count, first_ray, ray_count;
    OK(gscan_grid_size(reader, 3600, 0, -INFINITY, end, &interval_count, &cell_count));
    CHECK(interval_count == 1 && cell_count == GATES);
    OK(gscan_read_grid(reader, "Z", 3600, 0, -INFINITY, end, gridded, GATES));
    OK(gscan_read_means(reader, 0, "Z", 3600, -INFINITY, end, means, GATES));
    CHECK(memcmp(gridded, means, sizeof means) == 0);
    OK(gscan_read_grid_field(reader, "ray_count", 3600, 0, -INFINITY, end, &count, 1));
    OK(gscan_find_rays(reader, 0, -INFINITY, end, &first_ray, &ray_count));
    CHECK(count == ray_count && ray_count > 0 && ray_count < RAYS);
    OK(gscan_read_grid_field(reader, "range", 3600, 1000, -INFINITY, end, ranges, GATES));
    OK(gscan_read_grid_field(reader, "cell_width", 3600, 1000, -INFINITY, end, cells, GATES));
    CHECK(ranges[1] - ranges[0] == 1000 && cells[0] == 1000);
    FAILS(gscan_grid_size(reader, 3600, 1, -INFINITY, end, &interval_count, &cell_count), GSCAN_E_ARGUMENT, "widest");
    FAILS(gscan_grid_size(reader, 3600, 0, 0, 1, &interval_count, &cell_count), GSCAN_E_RANGE, "start and end");
    FAILS(gscan_read_grid_field(reader, "height", 60, 0, 0, end, NULL, 0), GSCAN_E_NAME, "cell_width");
    FAILS(gscan_read_grid(reader, "Z,V", 3600, 0, 0, end, gridded, GATES), GSCAN_E_CAPACITY, "42");
}

static void means(const gscan_reader *reader) {
    float values[2][GATES];
    double power = 0;
    CHECK(gscan_interval_count(reader, 0, 3600, -INFINITY, INFINITY) == 1);
    CHECK(gscan_interval_count(reader, 0, 3600, 0, 1) == 0);
    CHECK(interval_field(reader, "time") == START_TIME + 300 && interval_field(reader, "Ray_Count") == RAYS);
    CHECK(interval_field(reader, "azimuth") == 0 && interval_field(reader, "elevation") == 90);
    CHECK(interval_field(reader, "segment") == 0 && interval_field(reader, "n_samples") == 208 * RAYS);
    CHECK(interval_field(reader, "start_time") == START_TIME - 1500 && interval_field(reader, "end_time") == START_TIME + 2100);
    OK(gscan_read_means(reader, 0, "SQI,Z", 3600, -INFINITY, INFINITY, values[0], 2 * GATES));
    for (int ray = 0; ray < RAYS; ray++) power += pow(10, pattern_z(ray, 3) / 10);
    NEAR(values[1][3], 10 * log10(power / RAYS), 1e-5);
    NEAR(values[0][3], (pattern_count(0, 4, 3) + pattern_count(RAYS - 1, 4, 3)) / 2.0 / 65535, 1e-6);
    CHECK(isnan(values[1][6]));
    CHECK(gscan_moment_text(reader, 0, "SQI", "cell_methods", text, 99, NULL) == GSCAN_OK && !strcmp(text, "time: mean"));

    FAILS(gscan_interval_count(reader, 0, 0, 0, 1), GSCAN_E_ARGUMENT, "0.001");
    FAILS(gscan_read_interval_field(reader, 0, "length", 60, 0, 1, NULL, 0), GSCAN_E_NAME, "ray_count");
    FAILS(gscan_read_interval_field(reader, 0, "time", 3600, 0, 2e9, NULL, 0), GSCAN_E_CAPACITY, "1");
    FAILS(gscan_read_means(reader, 0, "Z,V", 3600, 0, 2e9, values[0], GATES), GSCAN_E_CAPACITY, "42");
}

/* What standard C can tell. host.c has the traps. */
static void floating_point(const gscan_reader *reader) {
    float nearest[RAYS * GATES], upward[RAYS * GATES];
    int64_t first, count;
    OK(gscan_read_moments(reader, 0, "V", 0, RAYS, nearest, RAYS * GATES));
    CHECK(fesetround(FE_UPWARD) == 0 && feclearexcept(FE_ALL_EXCEPT) == 0);
    OK(gscan_read_moments(reader, 0, "V", 0, RAYS, upward, RAYS * GATES));
    OK(gscan_find_rays(reader, 0, -1e308, INFINITY, &first, &count));
    CHECK(fetestexcept(FE_ALL_EXCEPT) == 0 && fegetround() == FE_UPWARD);
    CHECK(fesetround(FE_TONEAREST) == 0 && !memcmp(nearest, upward, sizeof nearest));
}

static void dialect(void) {
    gscan_reader *reader = open_fixture("backwards.scan", "ray_order=big");
    const char *names[] = {"sample_order", "flip_velocity", "ray_order", "text_encoding"};
    const char *values[] = {"big", "0", "big", "utf-8"};
    const int32_t bases[] = {GSCAN_BASIS_DETECTED, GSCAN_BASIS_ASSUMED, GSCAN_BASIS_OPTION, GSCAN_BASIS_UNUSED};
    int32_t basis = 0;
    for (int i = 0; i < 4; i++) {
        OK(gscan_get_dialect(reader, names[i], text, sizeof text, NULL, &basis));
        CHECK(!strcmp(text, values[i]) && basis == bases[i]);
    }
    CHECK(!strcmp(gscan_dialect_name(0), "whole_file") && !gscan_dialect_name(999));
    FAILS(gscan_get_dialect(reader, "accent", text, sizeof text, NULL, NULL), GSCAN_E_NAME, "clock");
    CHECK(gscan_get_notes(reader, text, sizeof text, NULL) == GSCAN_OK && strstr(text, "goes back"));
    CHECK(gscan_get_value_notes(reader, text, sizeof text, NULL) == GSCAN_OK && strstr(text, "goes back"));
    gscan_close(reader);
    reader = open_fixture("pattern.scan", NULL);
    CHECK(gscan_get_value_notes(reader, text, sizeof text, &needed) == GSCAN_OK && needed == 1);
    gscan_close(reader);
}

static int has_property(const char *variable, const char *property, const char *value) {
    return gscan_variable_text(variable, property, text, sizeof text, NULL) == GSCAN_OK && !strcmp(text, value);
}

/* The type of the attribute whose "name=value" starts with `start`, or 0 if there is none. */
static int32_t attribute_type(const gscan_reader *reader, int32_t convention, const char *variable, const char *start) {
    static char line[4096];
    for (int64_t index = 0;; index++) {
        int32_t type = 0;
        int32_t status = gscan_attribute_at(reader, 0, convention, variable, index, line, sizeof line, NULL, &type);
        CHECK(status == (line[0] ? GSCAN_OK : GSCAN_END));
        if (status == GSCAN_END || !strncmp(line, start, strlen(start))) return type;
    }
}

/* Whether `variable` has the attribute `pair` in an export of segment 0. */
static int export_has(const gscan_reader *reader, int32_t contents, const char *variable, const char *pair) {
    const int64_t segment = 0;
    char line[2000];
    for (int64_t index = 0;; index++) {
        int32_t status = gscan_export_attribute_at(reader, &segment, 1, contents, GSCAN_CONVENTION_CF, variable, index, line,
                                                   sizeof line, NULL, NULL);
        CHECK(status == (line[0] ? GSCAN_OK : GSCAN_END));
        if (status == GSCAN_END || !strcmp(line, pair)) return status == GSCAN_OK;
    }
}

static void exported_variables(const gscan_reader *reader) {
    const int32_t cf = GSCAN_CONVENTION_CF, cfradial = GSCAN_CONVENTION_CFRADIAL;
    int64_t moments = 0;
    for (int64_t index = 0; gscan_variable_name(index); index++)
        moments += has_property(gscan_variable_name(index), "role", "moment");
    CHECK(moments == 11 && !gscan_variable_name(-1));
    CHECK(has_property("DBTH", "moment", "UZ") && has_property("uz", "pyart_name", "total_power"));
    CHECK(has_property("DBZH", "dimensions", "time,range") && has_property("latitude", "dimensions", ""));
    CHECK(has_property("n_samples", "type", "int32") && has_property("prt_mode", "role", "instrument"));
    FAILS(gscan_variable_text("KDP", "role", text, sizeof text, NULL), GSCAN_E_NAME, "DBZH");
    FAILS(gscan_variable_text("prt", "colour", text, sizeof text, NULL), GSCAN_E_NAME, "pyart_name");
    FAILS(gscan_variable_text(NULL, "role", text, sizeof text, NULL), GSCAN_E_ARGUMENT, "variable");

    CHECK(attribute_type(reader, cfradial, "azimuth", "axis=radial_azimuth_coordinate") == GSCAN_TYPE_TEXT);
    CHECK(!attribute_type(reader, cf, "azimuth", "axis=") && !attribute_type(reader, cf, "azimuth", "standard_name="));
    CHECK(attribute_type(reader, cf, "range", "meters_between_gates=50") == GSCAN_TYPE_DOUBLE);
    CHECK(attribute_type(reader, cf, "", "Conventions=CF-1.8") && attribute_type(reader, cf, "", "site_name=Simulated"));
    CHECK(attribute_type(reader, cfradial, "", "history=Read by gamicscan"));
    FAILS(gscan_attribute_at(reader, 0, 0, "", 0, text, sizeof text, NULL, NULL), GSCAN_E_ARGUMENT, "convention");
    FAILS(gscan_attribute_at(reader, 2, cf, "", 0, text, sizeof text, NULL, NULL), GSCAN_E_RANGE, "segment 2");
    FAILS(gscan_attribute_at(reader, 0, cf, "", 0, NULL, 0, &needed, NULL), GSCAN_E_CAPACITY, "19");

    const int64_t segments[] = {0, 2};
    const int32_t rays = GSCAN_CONTENTS_RAYS, means = GSCAN_CONTENTS_MEANS;
    CHECK(export_has(reader, rays, "V", "fold_limit_lower=-10") && !attribute_type(reader, cf, "V", "fold_limit"));
    CHECK(export_has(reader, means, "time", "bounds=time_bounds") && !export_has(reader, rays, "time", "bounds=time_bounds"));
    CHECK(export_has(reader, GSCAN_CONTENTS_GRID, "time", "bounds=time_bounds"));
    CHECK(export_has(reader, GSCAN_CONTENTS_GRID, "Z", "cell_methods=range: time: mean (in linear units, with no echo as zero)"));
    CHECK(export_has(reader, means, "range", "meters_between_gates=50"));
    CHECK(!export_has(reader, GSCAN_CONTENTS_GRID, "range", "meters_between_gates=50"));
    CHECK(export_has(reader, means, "", "Conventions=CF-1.8") && has_property("time_bounds", "role", "interval"));
    FAILS(gscan_export_attribute_at(reader, segments, 2, rays, cf, "V", 0, text, sizeof text, NULL, NULL), GSCAN_E_RANGE, "segment 2");
    FAILS(gscan_export_attribute_at(reader, segments, 0, rays, cf, "V", 0, text, sizeof text, NULL, NULL), GSCAN_E_ARGUMENT, "segment_count");
    FAILS(gscan_export_attribute_at(reader, NULL, 1, rays, cf, "V", 0, text, sizeof text, NULL, NULL), GSCAN_E_ARGUMENT, "segments");
    FAILS(gscan_export_attribute_at(reader, segments, 1, 0, cf, "V", 0, text, sizeof text, NULL, NULL), GSCAN_E_ARGUMENT, "contents");
}

static int has_groups(const gscan_reader *reader, int32_t grouping, const char *moments, const int64_t expected[6]) {
    int64_t groups[6];
    OK(gscan_segment_groups(reader, grouping, moments, groups, 6));
    return !memcmp(groups, expected, sizeof groups);
}

/* The segments of changing.scan: no rays, format 6, a new pulse, a new PRF, new gates, the first again. */
static void what_belongs_together(void) {
    gscan_reader *reader = open_fixture("changing.scan", NULL);
    double values[3];
    int64_t groups[6];
    int32_t joined = -1;
    OK(gscan_read_variable(reader, "prt", 2, 3, values, 3));
    CHECK(values[0] == 1 / 1250.0 && values[1] == 1 / 2000.0 && values[2] == 1 / 1250.0);
    FAILS(gscan_read_variable(reader, "prt", 4, 3, values, 3), GSCAN_E_RANGE, "segment 6");
    FAILS(gscan_read_variable(reader, "prt", 0, 4, values, 3), GSCAN_E_CAPACITY, "4");
    FAILS(gscan_read_variable(reader, "DBZH", 0, 1, values, 3), GSCAN_E_TYPE, "DBZH");

    CHECK(has_groups(reader, GSCAN_GROUP_ARRAY, NULL, (int64_t[]){-1, 0, 0, 0, 1, 0}));
    CHECK(has_groups(reader, GSCAN_GROUP_VOLUME, NULL, (int64_t[]){-1, 0, 0, 0, 1, 0}));
    CHECK(has_groups(reader, GSCAN_GROUP_FILE, NULL, (int64_t[]){-1, 0, 0, 1, 2, 0}));
    CHECK(has_groups(reader, GSCAN_GROUP_FILE, "Z,DBTH", (int64_t[]){-1, 0, 0, 0, 1, 0}));
    FAILS(gscan_segment_groups(reader, 0, NULL, groups, 6), GSCAN_E_ARGUMENT, "grouping");
    FAILS(gscan_segment_groups(reader, GSCAN_GROUP_FILE, "Z,prt", groups, 6), GSCAN_E_NAME, "prt");
    FAILS(gscan_segment_groups(reader, GSCAN_GROUP_FILE, NULL, groups, 5), GSCAN_E_CAPACITY, "6");

    CHECK(gscan_segments_join(reader, 1, 3, GSCAN_GROUP_VOLUME, NULL, &joined) == GSCAN_OK && joined == 1);
    CHECK(gscan_segments_join(reader, 1, 3, GSCAN_GROUP_FILE, "V", &joined) == GSCAN_OK && joined == 0);
    CHECK(gscan_segments_join(reader, 0, 0, GSCAN_GROUP_ARRAY, NULL, &joined) == GSCAN_OK && joined == 0);
    FAILS(gscan_segments_join(reader, 1, 6, GSCAN_GROUP_ARRAY, NULL, &joined), GSCAN_E_RANGE, "segment 6");

    CHECK(gscan_sweeps_join(reader, 1, 0, 3, 0, &joined) == GSCAN_OK && joined == 1);
    FAILS(gscan_sweeps_join(reader, 1, 0, 3, 1, &joined), GSCAN_E_RANGE, "sweep 1");
    FAILS(gscan_sweeps_join(reader, 1, 0, 3, 0, NULL), GSCAN_E_ARGUMENT, "joined");
    gscan_close(reader);

    reader = open_fixture("ppi.scan", NULL);
    CHECK(gscan_sweeps_join(reader, 0, 0, 0, 1, &joined) == GSCAN_OK && joined == 0);
    CHECK(gscan_sweep_text(reader, 0, 2, "scan_type", text, 9, NULL) == GSCAN_OK && !strcmp(text, "ppi"));
    CHECK(gscan_sweep_text(reader, 0, 2, "prt_mode", text, 9, NULL) == GSCAN_OK && !strcmp(text, "dual"));
    OK(gscan_sweep_text(reader, 0, 2, "sweep_mode", text, sizeof text, NULL));
    CHECK(!strcmp(text, "azimuth_surveillance"));
    FAILS(gscan_sweep_text(reader, 0, 3, "prt_mode", text, 9, NULL), GSCAN_E_RANGE, "sweep 3");
    FAILS(gscan_sweep_text(reader, 0, 0, "colour", text, 9, NULL), GSCAN_E_NAME, "sweep_mode");
    gscan_close(reader);

    reader = open_fixture("no_nyquist.scan", NULL);
    CHECK(gscan_read_variable(reader, "nyquist_velocity", 0, 1, values, 1) == GSCAN_OK && isnan(values[0]));
    gscan_close(reader);
}

static void digest_and_caches(const gscan_reader *uncached) {
    gscan_reader *reader = open_fixture("pattern.scan", "cache_bytes=1000000");
    int64_t digest = gscan_ray_digest(reader, RAYS);
    CHECK(digest >= 0 && digest < (int64_t)1 << 53 && digest == gscan_ray_digest(uncached, RAYS));
    FAILS(gscan_ray_digest(reader, 1000), GSCAN_E_RANGE, "not 1000");
    FAILS(gscan_ray_digest(NULL, 0), GSCAN_E_ARGUMENT, "NULL");

    float z[GATES];
    OK(gscan_verify(reader));
    CHECK(gscan_free_caches() >= RAYS * GATES * 14 && gscan_free_caches() == 0);
    OK(gscan_read_moments(reader, 0, "Z", 5, 1, z, GATES));
    NEAR(z[3], pattern_z(5, 3), 1e-4);
    gscan_close(reader);
}

static void tickets(void) {
    int64_t first = gscan_ticket_issue();
    CHECK(first > 0 && gscan_ticket_is_valid(first) && !gscan_ticket_is_valid(0));
    CHECK(gscan_ticket_redeem(first) == 1 && gscan_ticket_redeem(first) == 0);
    int64_t second = gscan_ticket_issue();
    CHECK(!gscan_ticket_is_valid(first) && gscan_ticket_redeem(second) == 1);
}

static void segments_that_cannot_be_read(void) {
    gscan_reader *reader = open_fixture("unsupported.scan", NULL);
    CHECK(gscan_get_int64(reader, 0, "ray_count", 0, &needed) == GSCAN_OK && needed == 0);
    FAILS(gscan_read_moments(reader, 0, NULL, -1, 99, NULL, -1), GSCAN_E_UNSUPPORTED, "ucSDP");
    FAILS(gscan_sweep_count(reader, 0), GSCAN_E_UNSUPPORTED, "ignore_sdp");
    gscan_close(reader);
    reader = open_fixture("no_nyquist.scan", NULL);
    FAILS(gscan_read_moments(reader, 0, "V", 0, 0, NULL, 0), GSCAN_E_NO_VALUE, "nyquist");
    gscan_close(reader);
    FAILS(gscan_open(path_in(fixtures, "wide.scan"), "max_gates=4000", &reader), GSCAN_DAMAGED, "max_gates");
    FAILS(gscan_read_moments(reader, 0, "Z", 0, 0, NULL, 0), GSCAN_E_LIMIT, "max_gates");
    gscan_close(reader);
}

static void damage(const gscan_reader *intact) {
    gscan_reader *reader = open_fixture("damaged.scan", "fill=-9999");
    gscan_damage entry;
    float values[2][GATES];
    int32_t counts[GATES];
    CHECK(gscan_verify(intact) == GSCAN_OK && gscan_damage_count(intact) == 0);
    FAILS(gscan_read_moments(reader, 0, "Z", 15, 2, values[0], 2 * GATES), GSCAN_DAMAGED, "checksum");
    NEAR(values[0][0], pattern_z(15, 0), 1e-6);
    CHECK(values[1][0] == -9999);
    CHECK(gscan_read_counts(reader, 0, "Z", 16, 1, counts, GATES) == GSCAN_DAMAGED && counts[0] == GSCAN_NO_COUNT);
    CHECK(gscan_verify(reader) == GSCAN_DAMAGED && gscan_damage_count(reader) == 1);
    OK(gscan_damage_at(reader, 0, &entry));
    CHECK(entry.kind == GSCAN_DAMAGE_CHECKSUM && entry.block == 3 && entry.first_ray == 16 && entry.ray_count == 8);
    CHECK(!strcmp(gscan_damage_kind_name(entry.kind), "checksum"));
    CHECK(!strcmp(gscan_damage_kind_name(GSCAN_DAMAGE_LIST_FULL), "list_full") && !gscan_damage_kind_name(0));
    CHECK(gscan_damage_text(reader, 0, text, sizeof text, NULL) == GSCAN_OK && strstr(text, "block 3"));
    FAILS(gscan_damage_at(reader, 1, &entry), GSCAN_E_RANGE, "has 1");
    FAILS(gscan_damage_text(reader, -1, text, sizeof text, NULL), GSCAN_E_RANGE, "-1");
    gscan_close(reader);
    reader = open_fixture("damaged.scan", "strict=1");
    FAILS(gscan_verify(reader), GSCAN_E_DAMAGED, "strict");
    gscan_close(reader);
}

static void write_file(const char *mode, const uint8_t *bytes, size_t size) {
    FILE *file = fopen(path_in(fixtures, "growing.scan"), mode);
    CHECK(file && fwrite(bytes, 1, size, file) == size && fclose(file) == 0);
}

static void memory_and_growth(const gscan_reader *whole) {
    uint8_t *bytes = malloc(1 << 16);
    FILE *file = fopen(path_in(fixtures, "pattern.scan"), "rb");
    size_t size = fread(bytes, 1, 1 << 16, file);
    fclose(file);
    gscan_reader *copy, *reader;
    gscan_block block;
    OK(gscan_open_memory(bytes, (int64_t)size, NULL, &copy));
    OK(gscan_block_at(whole, 2, &block));
    size_t half = (size_t)(block.offset + block.length / 2);

    write_file("wb", bytes, half);
    FAILS(gscan_open(path_in(fixtures, "growing.scan"), NULL, &reader), GSCAN_DAMAGED, "cut short");
    while (gscan_next_block(reader, &block) == GSCAN_OK) continue;
    CHECK(block.index == 2 && block.ray_count < 8);
    write_file("ab", bytes + half, size - half);
    OK(gscan_refresh(reader));
    CHECK(gscan_next_block(reader, &block) == GSCAN_OK && block.index == 2 && block.ray_count == 8);
    CHECK(gscan_block_count(reader) == 13 && gscan_damage_count(reader) == 0);
    write_file("wb", bytes, half);
    FAILS(gscan_verify(reader), GSCAN_E_CHANGED, "shrunk");
    gscan_close(reader);

    free(bytes);
    CHECK(gscan_verify(copy) == GSCAN_OK && gscan_refresh(copy) == GSCAN_OK && gscan_block_count(copy) == 13);
    gscan_close(copy);
}

int main(int argc, char **argv) {
    CHECK(argc == 2);
    fixtures = argv[1];
    version_and_status();
    opening();
    null_reader();
    gscan_reader *reader = open_fixture("pattern.scan", NULL);
    blocks(reader);
    keys(reader);
    moments(reader);
    rays(reader);
    means(reader);
    grid(reader);
    floating_point(reader);
    dialect();
    exported_variables(reader);
    what_belongs_together();
    digest_and_caches(reader);
    tickets();
    segments_that_cannot_be_read();
    damage(reader);
    memory_and_growth(reader);
    gscan_close(reader);
    return 0;
}
