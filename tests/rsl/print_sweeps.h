/* Include it after rsl.h. */
#ifndef PRINT_SWEEPS_H
#define PRINT_SWEEPS_H

/* Prints the radar's hour and minute, and then a line for each sweep: its volume, its number, its
 * rays and its first value. Frees the radar, and returns an exit status. */
static int print_sweeps(Radar *radar) {
    if (!radar) return 1;
    printf("%02d:%02d\n", radar->h.hour, radar->h.minute);
    for (int v = 0; v < radar->h.nvolumes; v++) {
        for (int s = 0; radar->v[v] && s < radar->v[v]->h.nsweeps; s++) {
            const Sweep *sweep = radar->v[v]->sweep[s];
            float first = sweep->ray[0]->h.f(sweep->ray[0]->range[0]);
            printf("%d %d %d %.0f\n", v, sweep->h.sweep_num, sweep->h.nrays, first);
        }
    }
    RSL_free_radar(radar);
    return 0;
}

#endif
