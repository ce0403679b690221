/*
 * gamicscan: reads GAMIC Enigma III .scan radar files. MIT OR Apache-2.0.
 *
 * Model      A file is a list of blocks. A segment is the rays recorded under one parameter set.
 *            Blocks, segments, rays, gates and elements count from 0, in Fortran and MATLAB too.
 * Status     Functions that return int32_t return GSCAN_OK, GSCAN_END, GSCAN_DAMAGED, GSCAN_LEFT_OUT or
 *            a negative GSCAN_E_ code, so test for "< 0". gscan_last_error() says why. After a
 *            failure a scalar output is unchanged, a text output is empty and an array's content is
 *            undefined.
 * Memory     The caller owns every buffer, and the library keeps no pointer that it is given.
 *            Returned strings are the library's: never free them.
 * Capacity   Counts elements. Too small a one gives GSCAN_E_CAPACITY, and nothing is written past
 *            it. `needed` may be NULL; otherwise it gets the size wanted (for text, with the NUL),
 *            on GSCAN_E_CAPACITY too. To ask for the size, pass a NULL buffer and capacity 0.
 * Text       UTF-8 with a final NUL. Names match in any letter case.
 * Pointers   NULL gives GSCAN_E_ARGUMENT, unless a declaration allows it. Arguments must not overlap:
 *            no output may share memory with another output or an input. Outputs need not be
 *            initialised.
 * Threads    Calls that take a const reader may run at the same time. One that takes a non-const
 *            reader must be the only call on that reader. No thread outlives the call that started
 *            it, so a child process may go on using a reader that was idle during fork().
 * Manners    The library never prints, exits or installs a signal handler. No input makes it abort;
 *            only a heap that is full to the last hundred bytes can.
 * Floats     On x86-64 and ARM64 no call traps, nor does a thread that it starts, and each leaves the
 *            caller's exception masks, flags and rounding mode as it found them. No result depends
 *            on those. A gate without data is a quiet NaN, and comparing one can trap in your own
 *            code: a program built with -ffpe-trap=invalid should give the option fill=-9999.
 * Stability  Within libgamicscan.so.1, functions, constants, keys, ray fields and options are only
 *            ever added.
 */
