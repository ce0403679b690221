/* An RSL program that knows nothing of gamicscan.
 * Usage: unchanged FILE [FIELD [SWEEP [SWEEP]]] */
#include <rsl.h>

#include "print_sweeps.h"

int main(int argc, char **argv) {
    if (argc > 2) RSL_select_fields(argv[2], NULL);
    if (argc > 3) RSL_read_these_sweeps(argv[3], argv[4], NULL);
    return argc > 1 ? print_sweeps(RSL_anyformat_to_radar(argv[1], NULL)) : 2;
}
