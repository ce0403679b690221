/* What the library does to the process that hosts it. Linux only.
 * Usage: host CASE FILE [WORD] */
#define _GNU_SOURCE
#include "address_space.h"

#include <dirent.h>
#include <dlfcn.h>
#include <fenv.h>
#include <float.h>
#include <malloc.h>
#include <pthread.h>
#include <sched.h>
#include <sys/wait.h>
#include <unistd.h>

enum { CHILD_PASSED = 100 };

static int threads_started;

/* Stands in front of the C library's, to count the threads that the shared library starts. */
int pthread_create(pthread_t *thread, const pthread_attr_t *attributes, void *(*run)(void *), void *argument) {
    int (*create)(pthread_t *, const pthread_attr_t *, void *(*)(void *), void *);
    *(void **)&create = dlsym(RTLD_NEXT, "pthread_create");
    threads_started++;
    return create(thread, attributes, run, argument);
}

static int entries_in(const char *folder) {
    int count = 0;
    DIR *listing = opendir(folder);
    CHECK(listing);
    while (readdir(listing)) count++;
    closedir(listing);
    return count - 2;
}

/* Reads Z of the first `rays` rays of a patterned file with 1000 gates, and checks the last. */
static void read_and_check(const gscan_reader *reader, int rays) {
    float *values = malloc((size_t)rays * 1000 * sizeof *values);
    OK(gscan_read_moments(reader, 0, "Z", 0, rays, values, rays * 1000));
    NEAR(values[(rays - 1) * 1000 + 5], pattern_z(rays - 1, 5), 1e-5);
    free(values);
}

static int threads_for(const char *path, const char *options, int rays) {
    gscan_reader *reader;
    threads_started = 0;
    OK(gscan_open(path, options, &reader));
    read_and_check(reader, rays);
    gscan_close(reader);
    return threads_started;
}

static void threads(const char *path) {
    CHECK(threads_for(path, "threads=8", 60) == 0);
    CHECK(threads_for(path, "threads=1", 2000) == 0);
    CHECK(threads_for(path, "threads=3", 2000) == 2);
    cpu_set_t one;
    CPU_ZERO(&one);
    CPU_SET(sched_getcpu(), &one);
    CHECK(sched_setaffinity(0, sizeof one, &one) == 0);
    CHECK(threads_for(path, "", 2000) == 0);
}

static void forking(const char *path) {
    gscan_reader *reader;
    int status = -1;
    OK(gscan_open(path, "threads=3", &reader));
    read_and_check(reader, 2000);
    pid_t child = fork();
    read_and_check(reader, 1999);
    read_and_check(reader, 3);
    gscan_close(reader);
    if (child == 0) _exit(0);
    CHECK(waitpid(child, &status, 0) == child && status == 0);
}

static void *free_caches_until_cancelled(void *unused) {
    for (;;) {
        gscan_free_caches();
        pthread_testcancel();
    }
    return unused;
}

/* The reader is idle at every fork, though another thread is freeing its cache. */
static void forking_while_caches_are_freed(const char *path) {
    enum { FORKS = 100, SECONDS_UNTIL_HUNG = 30 };
    gscan_reader *reader;
    pthread_t freeing;
    OK(gscan_open(path, "cache_bytes=100000000,threads=1", &reader));
    read_and_check(reader, 2000);
    CHECK(pthread_create(&freeing, NULL, free_caches_until_cancelled, NULL) == 0);
    for (int i = 0; i < FORKS; i++) {
        int status = -1;
        pid_t child = fork();
        if (child == 0) {
            alarm(SECONDS_UNTIL_HUNG);
            read_and_check(reader, 3);
            OK(gscan_refresh(reader));
            read_and_check(reader, 3);
            gscan_close(reader);
            _exit(0);
        }
        CHECK(waitpid(child, &status, 0) == child && status == 0);
    }
    CHECK(pthread_cancel(freeing) == 0 && pthread_join(freeing, NULL) == 0);
    gscan_close(reader);
}

static void many_opens(const char *path) {
    size_t heap = 0;
    int files = entries_in("/proc/self/fd");
    for (int i = 0; i < 10000; i++) {
        gscan_reader *reader;
        double times[RAYS];
        CHECK(gscan_open("/proc/self/status", NULL, &reader) < 0);
        OK(gscan_open(path, NULL, &reader));
        CHECK(gscan_read_ray_field(reader, 0, "time", 0, RAYS, times, RAYS) == GSCAN_DAMAGED);
        gscan_close(reader);
        if (i == 100) heap = mallinfo2().uordblks;
    }
    CHECK(entries_in("/proc/self/fd") == files);
    /* Less than the smallest allocation per open. */
    CHECK(mallinfo2().uordblks < heap + 65536);
}

static void cap_memory(rlim_t mebibytes) {
    struct rlimit limit = {mebibytes << 20, mebibytes << 20};
    CHECK(setrlimit(RLIMIT_AS, &limit) == 0);
}

/* A gzipped file that inflates to more than the process may hold. */
static void large_gzip(const char *path) {
    gscan_reader *reader;
    cap_memory(64);
    OK(gscan_open(path, "threads=1", &reader));
    CHECK(entries_in(getenv("TMPDIR")) == 0);
    read_and_check(reader, 100);
    OK(gscan_verify(reader));
    gscan_close(reader);
}

/* An oversized block must become damage that names `option`, and cost no other ray. */
static void oversized(const char *path, const char *option) {
    gscan_reader *reader;
    char text[512];
    cap_memory(1024);
    CHECK(gscan_open(path, NULL, &reader) >= 0);
    CHECK(gscan_verify(reader) == GSCAN_DAMAGED);
    CHECK(gscan_damage_text(reader, 0, text, sizeof text, NULL) == GSCAN_OK && strstr(text, option));
    read_and_check(reader, 8);
    gscan_close(reader);
}

/* A block within the limits that the process has no room for. */
static void out_of_memory(const char *path) {
    gscan_reader *reader;
    cap_memory(64);
    OK(gscan_open(path, NULL, &reader));
    FAILS(gscan_verify(reader), GSCAN_E_MEMORY, "allocate");
    gscan_close(reader);
}

/* Reads in a child whose address space may grow by `room`. Returns how many threads that started. */
static int threads_with_room(const char *path, rlim_t room) {
    int status;
    pid_t child = fork();
    if (child == 0) {
        rlim_t cap = address_space_in_use() + room;
        struct rlimit limit = {cap, cap};
        CHECK(setrlimit(RLIMIT_AS, &limit) == 0);
        _exit(CHILD_PASSED + threads_for(path, "threads=3", 800));
    }
    CHECK(waitpid(child, &status, 0) == child && WIFEXITED(status) && WEXITSTATUS(status) >= CHILD_PASSED);
    return WEXITSTATUS(status) - CHILD_PASSED;
}

/* The heap has room for the whole read, but a new thread cannot use it: it needs address space. */
static void threads_under_a_cap(const char *path) {
    const rlim_t page = 4096, mebibyte = 1 << 20;
    CHECK(mallopt(M_MMAP_MAX, 0) && mallopt(M_TRIM_THRESHOLD, -1));
    void *volatile freed = malloc(512 * mebibyte);
    CHECK(freed);
    free(freed);

    /* Page by page past the size of a thread's stack. */
    for (rlim_t room = mebibyte - 16 * page; room < mebibyte + 32 * page; room += page) {
        threads_with_room(path, room);
    }
    for (rlim_t room = 0; room < 512 * mebibyte; room += 5 * mebibyte) threads_with_room(path, room);
    CHECK(threads_with_room(path, 512 * mebibyte) == 2);
}

enum { WIDE_RAYS = 2000, WIDE_GATES = 1000, MOST_MINUTES = 10 };

static const double DENORMAL = 1e-310;

struct results {
    float v[WIDE_RAYS * WIDE_GATES], means[2 * MOST_MINUTES * WIDE_GATES];
    double times[WIDE_RAYS];
    char notes[4096];
};

/* Does no arithmetic of its own. */
static struct results *read_results(const char *path) {
    struct results *got = calloc(1, sizeof *got);
    gscan_reader *reader;
    int64_t first, count;
    CHECK(got);
    threads_started = 0;
    OK(gscan_open(path, "threads=3,unfold=1,time_offset=0.1", &reader));
    OK(gscan_read_moments(reader, 0, "V", 0, WIDE_RAYS, got->v, WIDE_RAYS * WIDE_GATES));
    OK(gscan_read_ray_field(reader, 0, "time", 0, WIDE_RAYS, got->times, WIDE_RAYS));
    OK(gscan_read_means(reader, 0, "Z,V", 60, DENORMAL, DBL_MAX, got->means, 2 * MOST_MINUTES * WIDE_GATES));
    OK(gscan_get_notes(reader, got->notes, sizeof got->notes, NULL));
    OK(gscan_find_rays(reader, 0, -INFINITY, DBL_MAX, &first, &count));
    FAILS(gscan_interval_count(reader, 0, NAN, 0, 1), GSCAN_E_ARGUMENT, "NaN");
    CHECK(count == WIDE_RAYS && threads_started > 0);
    gscan_close(reader);
    return got;
}

/* Every trap on, a flag already set, another rounding, and tiny numbers flushed to zero. */
static void floats(const char *path) {
    struct results *usual = read_results(path);
    fenv_t before, after;
    memset(&before, 0, sizeof before);
    memset(&after, 0, sizeof after);
    CHECK(fesetenv(FE_DFL_ENV) == 0 && fesetround(FE_DOWNWARD) == 0 && feraiseexcept(FE_DIVBYZERO) == 0);
    /* Most ARM processors cannot trap. */
    feenableexcept(FE_ALL_EXCEPT & ~FE_DIVBYZERO);
#ifdef __x86_64__
    const unsigned flush_to_zero = 0x8000, denormal_mask = 0x100;
    __builtin_ia32_ldmxcsr((__builtin_ia32_stmxcsr() | flush_to_zero) & ~denormal_mask);
#endif
    CHECK(fegetenv(&before) == 0);
    struct results *trapping = read_results(path);
    CHECK(fegetenv(&after) == 0 && fesetenv(FE_DFL_ENV) == 0);
    CHECK(!memcmp(&before, &after, sizeof before) && !memcmp(usual, trapping, sizeof *usual));
}

int main(int argc, char **argv) {
    CHECK(argc >= 3);
    if (!strcmp(argv[1], "threads")) threads(argv[2]);
    else if (!strcmp(argv[1], "capped-threads")) threads_under_a_cap(argv[2]);
    else if (!strcmp(argv[1], "fork")) forking(argv[2]);
    else if (!strcmp(argv[1], "fork-freeing")) forking_while_caches_are_freed(argv[2]);
    else if (!strcmp(argv[1], "opens")) many_opens(argv[2]);
    else if (!strcmp(argv[1], "gzip")) large_gzip(argv[2]);
    else if (!strcmp(argv[1], "oversized")) oversized(argv[2], argv[3]);
    else if (!strcmp(argv[1], "memory")) out_of_memory(argv[2]);
    else if (!strcmp(argv[1], "floats")) floats(argv[2]);
    else return 2;
    return 0;
}
