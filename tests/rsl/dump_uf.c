/* Prints what RSL reads from a UF file, a ray a line: volume, sweep, date and time, azimuth,
 * elevation, longitude, first gate, spacing, Nyquist velocity, and then the values.
 * Given a .scan file and an elevation, it prints the first gate's Z at each whole degree instead. */
#include <gamicscan_rsl.h>
#include <math.h>
#include <stdlib.h>

static void print_ray(int volume, int sweep, const Ray *ray) {
    const Ray_header *h = &ray->h;
    printf("%d %d %d %d %d %d %d %f %f %f %f %d %d %f", volume, sweep, h->year, h->month, h->day, h->hour, h->minute,
           h->sec, h->azimuth, h->elev, h->lon, h->range_bin1, h->gate_size, h->nyq_vel);
    for (int gate = 0; gate < h->nbins; gate++) {
        float value = h->f(ray->range[gate]);
        printf(" %f", value == BADVAL ? NAN : value);
    }
    putchar('\n');
}

static int print_circle(const char *path, float elevation) {
    Radar *radar = gscan_to_radar(path);
    if (!radar) return 1;
    Volume *z = radar->v[DZ_INDEX];
    float kilometres = (float)z->sweep[0]->ray[0]->h.range_bin1 / 1000;
    for (int azimuth = 0; azimuth < 360; azimuth++) printf("%f\n", RSL_get_value(z, elevation, (float)azimuth, kilometres));
    return 0;
}

int main(int argc, char **argv) {
    if (argc == 3) return print_circle(argv[1], strtof(argv[2], NULL));
    Radar *radar = argc == 2 ? RSL_uf_to_radar(argv[1]) : NULL;
    if (!radar) return 1;
    for (int v = 0; v < radar->h.nvolumes; v++)
        for (int s = 0; radar->v[v] && s < radar->v[v]->h.nsweeps; s++)
            for (int r = 0; r < radar->v[v]->sweep[s]->h.nrays; r++) print_ray(v, s, radar->v[v]->sweep[s]->ray[r]);
    return 0;
}
