/* What depends on the system: the bits of values, file names, threads, and files in use.
 * Usage: portable digest FILE... | name | threads FILE | follow FILE | write SOURCE FILE */
#include "../c/check.h"

#include <inttypes.h>

#ifdef _WIN32
#include <windows.h>
#else
#include <pthread.h>
#endif

/* FNV-1a. */
#define EMPTY_DIGEST UINT64_C(0xcbf29ce484222325)
#define DIGEST_PRIME UINT64_C(0x100000001b3)

static uint64_t with_value(uint64_t digest, double value) {
    /* Processors differ in the sign that they give a NaN. */
    uint64_t bits = UINT64_MAX;
    if (!isnan(value)) memcpy(&bits, &value, sizeof bits);
    for (int shift = 0; shift < 64; shift += 8) digest = (digest ^ (bits >> shift & 0xff)) * DIGEST_PRIME;
    return digest;
}

static uint64_t with_segment(uint64_t digest, const gscan_reader *reader, int64_t segment) {
    int64_t rays, gates;
    char moments[256];
    OK(gscan_get_int64(reader, segment, "ray_count", 0, &rays));
    OK(gscan_get_int64(reader, segment, "gate_count", 0, &gates));
    OK(gscan_get_text(reader, segment, "moments", moments, sizeof moments, NULL));
    int64_t count = rays * gates;
    for (const char *letter = moments; *letter; letter++) count += *letter == ',' ? rays * gates : 0;

    float *values = malloc((size_t)(count + 1) * sizeof *values);
    CHECK(gscan_read_moments(reader, segment, moments, 0, rays, values, count) >= 0);
    for (int64_t i = 0; i < count; i++) digest = with_value(digest, values[i]);
    free(values);

    double *column = malloc((size_t)(rays + 1) * sizeof *column);
    for (int64_t field = 0; gscan_ray_field_name(field); field++) {
        CHECK(gscan_read_ray_field(reader, segment, gscan_ray_field_name(field), 0, rays, column, rays) >= 0);
        for (int64_t i = 0; i < rays; i++) digest = with_value(digest, column[i]);
    }
    free(column);
    return digest;
}

/* Of every moment and every ray field. */
static uint64_t digest_of(const gscan_reader *reader) {
    uint64_t digest = EMPTY_DIGEST;
    for (int64_t segment = 0; segment < gscan_segment_count(reader); segment++)
        digest = with_segment(digest, reader, segment);
    return digest;
}

static gscan_reader *opened(const char *path, const char *options) {
    gscan_reader *reader;
    CHECK(gscan_open(path, options, &reader) >= 0);
    return reader;
}

static void print_digest(const char *path) {
    gscan_reader *reader = opened(path, "threads=1");
    printf("%016" PRIx64 "\n", digest_of(reader));
    gscan_close(reader);
}

typedef struct {
    const gscan_reader *reader;
    char unknown_key[32];
    uint64_t digest;
} job;

static void work(job *own) {
    double value;
    CHECK(gscan_get_double(own->reader, 0, own->unknown_key, 0, &value) == GSCAN_E_NAME);
    CHECK(strstr(gscan_last_error(), own->unknown_key));
    own->digest = digest_of(own->reader);
}

#ifdef _WIN32
typedef HANDLE thread;
static DWORD WINAPI enter(void *own) { return work(own), 0; }
static void start(thread *worker, job *own) { CHECK((*worker = CreateThread(NULL, 0, enter, own, 0, NULL))); }
static void join(thread worker) { CHECK(WaitForSingleObject(worker, INFINITE) == WAIT_OBJECT_0); }
#else
typedef pthread_t thread;
static void *enter(void *own) { return work(own), NULL; }
static void start(thread *worker, job *own) { CHECK(pthread_create(worker, NULL, enter, own) == 0); }
static void join(thread worker) { CHECK(pthread_join(worker, NULL) == 0); }
#endif

/* The program's threads share one reader, which starts threads of its own. */
static void read_in_threads(const char *path) {
    enum { THREADS = 4 };
    gscan_reader *reader = opened(path, "threads=3");
    thread workers[THREADS];
    job jobs[THREADS];
    for (int i = 0; i < THREADS; i++) {
        jobs[i].reader = reader;
        snprintf(jobs[i].unknown_key, sizeof jobs[i].unknown_key, "key_of_thread_%d", i);
        start(&workers[i], &jobs[i]);
    }

    for (int i = 0; i < THREADS; i++) {
        join(workers[i]);
        printf("%016" PRIx64 "\n", jobs[i].digest);
    }
    gscan_close(reader);
}

static void report_and_wait(int64_t figure) {
    printf("%" PRId64 "\n", figure);
    fflush(stdout);
    CHECK(getchar() != EOF);
}

static void follow(const char *path) {
    int64_t rays;
    gscan_reader *reader = opened(path, NULL);
    CHECK(gscan_get_int64(reader, 0, "ray_count", 0, &rays) >= 0);
    report_and_wait(rays);

    OK(gscan_refresh(reader));
    printf("%016" PRIx64 "\n", digest_of(reader));
    gscan_close(reader);
}

/* Like the radar, it keeps the file open throughout. */
static void write_in_halves(const char *source_path, const char *path) {
    FILE *source = fopen(source_path, "rb");
    FILE *file = fopen(path, "wb");
    CHECK(source && file && fseek(source, 0, SEEK_END) == 0);
    long size = ftell(source);
    rewind(source);

    for (long written = 1; written <= size; written++) {
        CHECK(putc(getc(source), file) != EOF);
        if (written != size / 2 && written != size) continue;
        CHECK(fflush(file) == 0);
        report_and_wait(written);
    }
    CHECK(fclose(source) == 0 && fclose(file) == 0);
}

int main(int argc, char **argv) {
    CHECK(argc > 1);
    const char *task = argv[1];
    if (!strcmp(task, "digest")) {
        for (int i = 2; i < argc; i++) print_digest(argv[i]);
    } else if (!strcmp(task, "name")) {
        /* Not an argument, because Windows does not give those to main as UTF-8. */
        print_digest("M\xc3\xbcnster \xe9\x9b\xa8/\xf0\x9f\x8c\xa9.scan");
    } else if (!strcmp(task, "threads") && argc == 3) {
        read_in_threads(argv[2]);
    } else if (!strcmp(task, "follow") && argc == 3) {
        follow(argv[2]);
    } else {
        CHECK(!strcmp(task, "write") && argc == 4);
        write_in_halves(argv[2], argv[3]);
    }
    return 0;
}
