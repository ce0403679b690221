/* Built the way MSVC builds, but without its run-time library, which only Windows has.
 * The exit code is the number of blocks in pattern.scan. */
#include <gamicscan.h>

__declspec(dllimport) void __stdcall ExitProcess(unsigned code);

void start(void) {
    gscan_reader *reader;
    gscan_open("pattern.scan", "", &reader);
    ExitProcess((unsigned)gscan_block_count(reader));
}
