# Looks for an RSL that the adapter can be built against. rsl_libraries is what to link, or else
# rsl_obstacle says why there is none.

include(CheckSymbolExists)

# The first with a volume for SNR.
set(oldest_rsl 1.45)

# CMake would keep what it found first, though the user has since named another root. A root that
# has only left the environment changes nothing, and a path that the user has just given stands.
function(locate_rsl)
    set(roots ${RSL_ROOT} $ENV{RSL_ROOT})
    if(roots AND NOT "${roots}" STREQUAL "${rsl_last_roots}")
        set(rsl_last_roots "${roots}" CACHE INTERNAL "")
        foreach(path RSL_INCLUDE_DIR RSL_LIBRARY)
            if("${${path}}" STREQUAL "${last_${path}}")
                unset(${path} CACHE)
            endif()
        endforeach()
    endif()

    find_path(RSL_INCLUDE_DIR rsl.h HINTS ${RSL_ROOT} ENV RSL_ROOT PATHS /usr/local/trmm PATH_SUFFIXES include)
    find_library(RSL_LIBRARY rsl HINTS ${RSL_ROOT} ENV RSL_ROOT PATHS /usr/local/trmm PATH_SUFFIXES lib)
    set(last_RSL_INCLUDE_DIR "${RSL_INCLUDE_DIR}" CACHE INTERNAL "")
    set(last_RSL_LIBRARY "${RSL_LIBRARY}" CACHE INTERNAL "")
endfunction()

# Sets `linking` to the given libraries if a program that calls `symbol` links with them, and otherwise
# to nothing.
function(try_rsl_libraries linking symbol header)
    set(CMAKE_REQUIRED_LIBRARIES ${ARGN})
    unset(rsl_links CACHE)
    check_symbol_exists(${symbol} "${header}" rsl_links)
    if(rsl_links)
        set(${linking} ${ARGN} PARENT_SCOPE)
    else()
        set(${linking} "" PARENT_SCOPE)
    endif()
endfunction()

# RSL_anyformat_to_radar brings in the Lassen reader, whose XDR functions have moved from glibc to
# libtirpc. The rest of the adapter does without.
function(add_libraries_of_all_readers header)
    foreach(extra "" tirpc)
        try_rsl_libraries(all RSL_anyformat_to_radar "${header}" ${rsl_libraries} ${extra})
        if(all)
            set(rsl_libraries ${all} PARENT_SCOPE)
            set(rsl_readers_link TRUE CACHE INTERNAL "")
            return()
        endif()
    endforeach()
    set(rsl_readers_link FALSE CACHE INTERNAL "")
    message(STATUS "RSL_anyformat_to_radar does not link, so neither will gscan_anyformat_to_radar. "
        "Install libtirpc's development files, or list what else it needs in -DRSL_EXTRA_LIBRARIES")
endfunction()

function(find_rsl obstacle)
    locate_rsl()
    if(NOT RSL_INCLUDE_DIR OR NOT RSL_LIBRARY)
        set(${obstacle} "RSL was not found (-DRSL_ROOT=PREFIX says where it is)" PARENT_SCOPE)
        return()
    endif()

    set(header "${RSL_INCLUDE_DIR}/rsl.h")
    file(STRINGS "${header}" version_line REGEX "define[ \t]+RSL_VERSION_STR")
    string(REGEX MATCH "[0-9]+\\.[0-9]+" version "${version_line}")
    if(version AND version VERSION_LESS oldest_rsl)
        set(${obstacle} "${header} is of RSL ${version}, and ${oldest_rsl} or later is needed" PARENT_SCOPE)
        return()
    endif()

    set(CMAKE_REQUIRED_QUIET ON)
    foreach(macro SN_INDEX USE_TWO_BYTE_PRECISION)
        # Asked anew each time, since the user may have changed RSL to get past this.
        unset(rsl_has_macro CACHE)
        check_symbol_exists(${macro} "${header}" rsl_has_macro)
        if(NOT rsl_has_macro)
            set(${obstacle} "${header} lacks ${macro}; RSL ${oldest_rsl} or later has it by default" PARENT_SCOPE)
            return()
        endif()
    endforeach()

    set(others ${RSL_EXTRA_LIBRARIES} m)
    try_rsl_libraries(rsl_libraries RSL_radar_to_uf "${header}" "${RSL_LIBRARY}" ${others})

    # conda-forge's shared library needs a yylex that nobody defines. Its static one works.
    get_filename_component(folder "${RSL_LIBRARY}" DIRECTORY)
    if(NOT rsl_libraries AND EXISTS "${folder}/librsl.a")
        set(zlib z)
        if(EXISTS "${folder}/libz.a")
            set(zlib "${folder}/libz.a")
        endif()
        try_rsl_libraries(rsl_libraries RSL_radar_to_uf "${header}" "${folder}/librsl.a" "${zlib}" ${others})
    endif()

    if(rsl_libraries)
        add_libraries_of_all_readers("${header}")
    else()
        set(${obstacle} "${RSL_LIBRARY} does not link (-DRSL_EXTRA_LIBRARIES lists what else it needs)" PARENT_SCOPE)
    endif()
    set(rsl_libraries ${rsl_libraries} PARENT_SCOPE)
endfunction()

find_rsl(rsl_obstacle)
