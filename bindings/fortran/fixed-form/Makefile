# Builds peaks against an installed gamicscan. The modules are compiled here, with the program's
# own compiler and flags, so the two always agree.
FC = gfortran
FFLAGS = -O2 -fno-automatic
MODULES = `pkg-config --variable=sources gamicscan-fortran`
LIBS = `pkg-config --libs gamicscan`

peaks: peaks.f
	$(FC) $(FFLAGS) $(MODULES) peaks.f $(LIBS) -o $@

clean:
	rm -f peaks *.mod

.PHONY: clean
