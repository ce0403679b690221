# An outside project that uses the installed package. SOURCES is the gamicscan checkout.
cmake_minimum_required(VERSION 3.18)
project(outside LANGUAGES C Fortran)
find_package(gamicscan 1.0 REQUIRED)

add_executable(shared "${SOURCES}/c-examples/stream.c")
target_link_libraries(shared gamicscan::gamicscan)
add_executable(static "${SOURCES}/c-examples/stream.c")
target_link_libraries(static gamicscan::static)
add_executable(fortran "${SOURCES}/bindings/fortran/example.f90")
target_link_libraries(fortran gamicscan::fortran)
