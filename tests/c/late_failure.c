/* For LD_PRELOAD: stands in for NFS or a quota, which report a failed write only later. The
 * variable FAILING names the call that fails on an output, fsync or close, and ERRNO its errors:
 * one for each call in turn, with spaces between, of which the last repeats. 0 is success. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

static int fails(const char *call, int descriptor) {
    int is_output = descriptor > STDERR_FILENO && (fcntl(descriptor, F_GETFL) & O_ACCMODE) != O_RDONLY;
    return is_output && !strcmp(getenv("FAILING"), call);
}

static int failure(void) {
    static char *rest;
    static int error;
    if (!rest) rest = getenv("ERRNO");
    if (*rest) error = (int)strtol(rest, &rest, 10);
    errno = error;
    return error ? -1 : 0;
}

int fsync(int descriptor) { return fails("fsync", descriptor) ? failure() : 0; }

int close(int descriptor) {
    int failing = fails("close", descriptor), status = (int)syscall(SYS_close, descriptor);
    return failing ? failure() : status;
}

int fclose(FILE *file) {
    int (*real_fclose)(FILE *) = dlsym(RTLD_NEXT, "fclose");
    int failing = fails("close", fileno(file)), status = real_fclose(file);
    return failing ? failure() : status;
}
