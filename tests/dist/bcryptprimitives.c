/* For the tests only. Rust takes its random numbers from this DLL, which Windows 10 has and Wine 8
 * lacks; without it a program exits before main. */
#include <windows.h>

#include <ntsecapi.h>

__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE data, SIZE_T size) {
    return RtlGenRandom(data, (ULONG)size);
}
