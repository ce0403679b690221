/* What a user would write in C: one thread, zlib, and each gate assembled and scaled in a loop.
 *
 * Usage: zlib_loop FILE RAYS GATES MOMENTS, for big-endian gzip blocks of format 1, 6 or 7.
 * For each "r" on standard input it reads the file and prints the seconds that took; for a "d" it
 * writes the values to standard output. */
#define _POSIX_C_SOURCE 200809L
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <zlib.h>

#define MOST_BYTES (64 << 20)

static uint64_t big_endian(const unsigned char *bytes) {
    uint64_t value = 0;
    for (int i = 0; i < 8; i++) value = value << 8 | bytes[i];
    return value;
}

static void fail(const char *why) {
    fprintf(stderr, "zlib_loop: %s\n", why);
    exit(1);
}

static void read_file(const char *path, size_t rays, size_t gates, size_t moments, float *out) {
    static unsigned char packed[MOST_BYTES], block[MOST_BYTES];
    unsigned char header[40];
    float gain[7] = {0}, low[7] = {0};
    size_t ray = 0, width = 1;
    z_stream stream = {0};
    FILE *file = fopen(path, "rb");
    if (!file || inflateInit2(&stream, 31) != Z_OK) fail("cannot open the file");

    while (fread(header, 1, 40, file) == 40) {
        uint64_t type = big_endian(header), length = big_endian(header + 8);
        if (length > MOST_BYTES || fread(packed, 1, length, file) != length) fail("bad length");
        if (type != 10 && type != 11) continue;
        inflateReset(&stream);
        stream.next_in = packed;
        stream.avail_in = (uInt)length;
        stream.next_out = block;
        stream.avail_out = MOST_BYTES;
        if (inflate(&stream, Z_FINISH) != Z_STREAM_END) fail("bad block");

        if (type == 11) {
            double wavelength;
            uint64_t bits = big_endian(block + 1864);
            memcpy(&wavelength, &bits, 8);
            float widest = (float)(wavelength * (double)big_endian(block + 1152) / 4);
            float nyquist = widest * (float)(block[1144] + 1);
            width = block[864] == 1 ? 1 : 2;
            float z_low = width == 1 ? -32 : -64, z_high = width == 1 ? 95.5f : 128;
            float lows[7] = {z_low, -nyquist, z_low, 0, 0, -90, 0};
            float highs[7] = {z_high, nyquist, z_high, widest, 1, 0, 250};
            for (int m = 0; m < 7; m++) {
                low[m] = lows[m];
                gain[m] = (highs[m] - lows[m]) / (width == 1 ? 255 : 65535);
            }
            continue;
        }
        size_t bin = moments * width, ray_size = 56 + (gates * bin + 3) / 4 * 4;
        for (size_t at = 0; at + ray_size <= stream.total_out && ray < rays; at += ray_size, ray++) {
            for (size_t m = 0; m < moments; m++) {
                const unsigned char *sample = block + at + 56 + m * width;
                float *row = out + (m * rays + ray) * gates;
                for (size_t gate = 0; gate < gates; gate++, sample += bin) {
                    int count = width == 1 ? sample[0] : sample[0] << 8 | sample[1];
                    row[gate] = count ? low[m] + (float)count * gain[m] : NAN;
                }
            }
        }
    }
    inflateEnd(&stream);
    fclose(file);
}

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

int main(int argc, char **argv) {
    if (argc != 5) fail("usage: zlib_loop FILE RAYS GATES MOMENTS");
    size_t rays = strtoul(argv[2], NULL, 10), gates = strtoul(argv[3], NULL, 10);
    size_t moments = strtoul(argv[4], NULL, 10), count = rays * gates * moments;
    float *out = malloc(count * sizeof *out);
    if (!out) fail("out of memory");
    for (int command; (command = getchar()) != EOF; fflush(stdout)) {
        if (command == 'd') fwrite(out, sizeof *out, count, stdout);
        if (command != 'r') continue;
        double start = now();
        read_file(argv[1], rays, gates, moments, out);
        printf("%f\n", now() - start);
    }
    free(out);
    return 0;
}
