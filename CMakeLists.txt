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
set(RSL_EXTRA_LIBRARIES "" CACHE STRING "Libraries that RSL needs and does not name itself")

set(CMAKE_C_STANDARD 99)
if(GSCAN_STRICT_WARNINGS)
    add_compile_options(-Wall -Wextra -pedantic -Werror "$<$<COMPILE_LANGUAGE:Fortran>:-std=f2018;-fcheck=all>")
endif()

include(cmake/Cargo.cmake)
include(cmake/Install.cmake)

check_language(Fortran)
if(CMAKE_Fortran_COMPILER)
    enable_language(Fortran)
    add_subdirectory(bindings/fortran)
else()
    message(STATUS "Skipped the Fortran module: there is no Fortran compiler")
endif()

find_path(RSL_INCLUDE_DIR rsl.h HINTS ${RSL_ROOT} ENV RSL_ROOT PATHS /usr/local/trmm PATH_SUFFIXES include)
find_library(RSL_LIBRARY rsl HINTS ${RSL_ROOT} ENV RSL_ROOT PATHS /usr/local/trmm PATH_SUFFIXES lib)
if(RSL_INCLUDE_DIR AND RSL_LIBRARY)
    add_subdirectory(bindings/rsl)
else()
    message(STATUS "Skipped the RSL adapter: RSL was not found (-DRSL_ROOT=PREFIX says where it is)")
endif()

if(BUILD_TESTING)
    enable_testing()
    add_subdirectory(tests)
endif()
