/* Prints the volumes and sweeps of a window. Usage: dump_window FILE OPTIONS MOMENTS [START END] */
#include <gamicscan_rsl.h>
#include <math.h>
#include <stdlib.h>

#include "print_sweeps.h"

int main(int argc, char **argv) {
    if (argc != 4 && argc != 6) return 2;
    double start = argc == 6 ? atof(argv[4]) : -INFINITY, end = argc == 6 ? atof(argv[5]) : INFINITY;
    return print_sweeps(gscan_window_to_radar(argv[1], argv[2], *argv[3] ? argv[3] : NULL, start, end));
}
