cmake_minimum_required(VERSION 3.18)

file(STRINGS Cargo.toml version REGEX "^version = ")
string(REGEX MATCH "[0-9.]+" version "${version}")
project(gamicscan VERSION "${version}" LANGUAGES C)

# One level deep, where the MATLAB files look for the library.
set(CMAKE_INSTALL_LIBDIR lib CACHE STRING "Where libraries are installed")
include(CheckLanguage)
include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

option(BUILD_TESTING "Build the tests" ON)
option(GSCAN_COMMAND "Build and install the gscan command" ON)
option(GSCAN_STRICT_WARNINGS "Treat the warnings of gcc and gfortran as errors" OFF)
set(GSCAN_CARGO_DIR "${PROJECT_BINARY_DIR}/cargo" CACHE PATH "Where cargo builds")
set(GSCAN_RUST_TARGET "" CACHE STRING "Rust's target, if not the one that suits this system")
set(GSCAN_PREBUILT_DIR "" CACHE PATH "What cargo has already built, to be used instead of building")
set(GSCAN_FORTRAN AUTO CACHE STRING "Build the Fortran modules: AUTO, ON or OFF")
set(GSCAN_RSL AUTO CACHE STRING "Build the RSL adapter: AUTO, ON or OFF")
set(RSL_EXTRA_LIBRARIES "" CACHE STRING "Libraries that RSL needs and does not name itself")

# Without a build type CMake does not optimise. A project that includes this one makes its own choice.
if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES AND CMAKE_SOURCE_DIR STREQUAL PROJECT_SOURCE_DIR)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "How the C and Fortran parts are compiled" FORCE)
endif()

set(CMAKE_C_STANDARD 99)
if(GSCAN_STRICT_WARNINGS)
    add_compile_options(-Wall -Wextra -pedantic -Werror "$<$<COMPILE_LANGUAGE:Fortran>:-std=f2018;-fcheck=all;-frecursive>")
endif()

# In the order of compilation.
set(fortran_sources gamicscan_c.f90 gamicscan.f90)
set(rsl_sources anyformat/anyformat.c gamicscan_rsl.c headers.c slots.c)

include(cmake/Target.cmake)
include(cmake/Cargo.cmake)

# AUTO skips a binding that cannot be built, and ON insists on it.
function(leave_out binding switch reason)
    if(${switch} STREQUAL "AUTO")
        message(STATUS "Skipped ${binding}: ${reason}. -D${switch}=OFF stops the search")
    else()
        message(FATAL_ERROR "Cannot build ${binding}: ${reason}. -D${switch}=OFF leaves it out")
    endif()
endfunction()

set(package_dir "${CMAKE_INSTALL_LIBDIR}/cmake/gamicscan")

if(GSCAN_FORTRAN)
    check_language(Fortran)
    if(CMAKE_Fortran_COMPILER)
        enable_language(Fortran)
        add_subdirectory(bindings/fortran)
    else()
        leave_out("the Fortran module" GSCAN_FORTRAN "there is no Fortran compiler")
    endif()
endif()

if(GSCAN_RSL)
    include(cmake/Rsl.cmake)
    if(rsl_obstacle)
        leave_out("the RSL adapter" GSCAN_RSL "${rsl_obstacle}")
    else()
        add_subdirectory(bindings/rsl)
    endif()
endif()

include(cmake/Install.cmake)

if(BUILD_TESTING)
    enable_testing()
    add_subdirectory(tests)
endif()
