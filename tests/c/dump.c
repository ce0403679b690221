/* dump FILE OPTIONS: prints what the library returns for a file, as the JSON that
 * testkit/src/expected.rs describes. */
#include "check.h"

static char text[1 << 16];
static int met_damage;

/* Every call but the few that may fail gives a usable result. */
static void usable(int32_t status) {
    CHECK(status == GSCAN_OK || status == GSCAN_DAMAGED);
    met_damage |= status == GSCAN_DAMAGED;
}

static void *allocate(int64_t count, size_t size) {
    void *memory = calloc((size_t)count + 1, size);
    CHECK(memory);
    return memory;
}

static void separate(int64_t index) {
    if (index > 0) putchar(',');
}

static void print_text(const char *rest) {
    putchar('"');
    for (; *rest; rest++) {
        if ((unsigned char)*rest < ' ' || *rest == '"' || *rest == '\\')
            printf("\\u%04x", (unsigned)*rest);
        else
            putchar(*rest);
    }
    putchar('"');
}

static void print_number(double value) {
    if (isfinite(value))
        printf("%.17g", value);
    else
        printf("null");
}

static void print_numbers(const char *name, const double *values, int64_t count) {
    printf(",\"%s\":[", name);
    for (int64_t index = 0; index < count; index++) {
        separate(index);
        print_number(values[index]);
    }
    putchar(']');
}

static void print_key(const gscan_reader *reader, int64_t segment, const char *key) {
    int32_t type;
    int64_t length;
    OK(gscan_key_info(key, &type, &length));
    printf("\"%s\":", key);

    if (type == GSCAN_TYPE_TEXT) {
        /* A key without a value leaves the text empty. */
        gscan_get_text(reader, segment, key, text, sizeof text, NULL);
        print_text(text);
        return;
    }

    if (length > 1) putchar('[');
    for (int64_t element = 0; element < length; element++) {
        double value = NAN;
        gscan_get_double(reader, segment, key, element, &value);
        separate(element);
        print_number(value);
    }
    if (length > 1) putchar(']');
}

static void print_geometry(const gscan_reader *reader, int64_t segment, int64_t rays, int64_t gates) {
    double *values = allocate(rays + gates, sizeof *values);
    OK(gscan_read_ranges(reader, segment, values, gates));
    print_numbers("ranges", values, gates);

    const char *fields[] = {"time", "azimuth", "elevation"};
    for (size_t field = 0; field < sizeof fields / sizeof *fields; field++) {
        usable(gscan_read_ray_field(reader, segment, fields[field], 0, rays, values, rays));
        print_numbers(fields[field], values, rays);
    }

    int64_t sweeps = gscan_sweep_count(reader, segment);
    CHECK(0 <= sweeps && sweeps <= rays);
    for (int64_t sweep = 0; sweep < sweeps; sweep++) {
        int64_t first_ray, ray_count;
        usable(gscan_sweep_at(reader, segment, sweep, &first_ray, &ray_count, &values[sweep]));
    }
    print_numbers("fixed_angles", values, sweeps);
    free(values);
}

static void print_moments(const gscan_reader *reader, int64_t segment, int64_t rays, int64_t gates) {
    float *values = allocate(rays * gates, sizeof *values);
    OK(gscan_get_text(reader, segment, "moments", text, sizeof text, NULL));

    printf(",\"moments\":{");
    for (char *name = strtok(text, ","); name; name = strtok(NULL, ",")) {
        usable(gscan_read_moments(reader, segment, name, 0, rays, values, rays * gates));
        separate(name - text);
        printf("\"%s\":[", name);
        for (int64_t index = 0; index < rays * gates; index++) {
            separate(index);
            print_number(values[index]);
        }
        putchar(']');
    }
    putchar('}');
    free(values);
}

static void print_segment(const gscan_reader *reader, int64_t segment) {
    printf("{\"keys\":{");
    for (int64_t key = 0; key < gscan_key_count(); key++) {
        separate(key);
        print_key(reader, segment, gscan_key_name(key));
    }
    putchar('}');

    if (gscan_read_moments(reader, segment, "Z", 0, 0, NULL, 0) == GSCAN_E_UNSUPPORTED) {
        printf(",\"unsupported\":");
        print_text(gscan_last_error());
    } else {
        int64_t rays, gates;
        OK(gscan_get_int64(reader, segment, "ray_count", 0, &rays));
        OK(gscan_get_int64(reader, segment, "gate_count", 0, &gates));
        print_geometry(reader, segment, rays, gates);
        print_moments(reader, segment, rays, gates);
    }
    putchar('}');
}

static void print_blocks(gscan_reader *reader) {
    gscan_block block;
    printf("\"block_types\":[");
    for (int32_t status; (status = gscan_next_block(reader, &block)) != GSCAN_END;) {
        usable(status);
        separate(block.index);
        printf("%ld", (long)block.type);
    }

    int64_t texts = 0;
    printf("],\"texts\":{");
    for (int64_t index = 0; index < gscan_block_count(reader); index++) {
        if (gscan_block_text(reader, index, text, sizeof text, NULL) < 0) continue;
        separate(texts++);
        printf("\"%ld\":", (long)index);
        print_text(text);
    }
    putchar('}');
}

int main(int argc, char **argv) {
    CHECK(argc == 3);
    gscan_reader *reader;
    int32_t status = gscan_open(argv[1], argv[2], &reader);
    if (status < 0) {
        printf("{\"refused\":");
        print_text(gscan_last_error());
        puts("}");
        return 0;
    }
    usable(status);

    printf("{\"segments\":[");
    for (int64_t segment = 0; segment < gscan_segment_count(reader); segment++) {
        separate(segment);
        print_segment(reader, segment);
    }
    printf("],");
    print_blocks(reader);

    usable(gscan_get_notes(reader, text, sizeof text, NULL));
    printf(",\"notes\":");
    print_text(text);
    printf(",\"met_damage\":%s", met_damage ? "true" : "false");
    printf(",\"verified\":%s}\n", gscan_verify(reader) == GSCAN_OK ? "true" : "false");
    gscan_close(reader);
    return 0;
}
