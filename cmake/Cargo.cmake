# Has cargo build the libraries, and gives them the target gamicscan::gamicscan.

find_program(CARGO cargo HINTS "$ENV{HOME}/.cargo/bin" REQUIRED)
set(cargo_output "${GSCAN_CARGO_DIR}/release")
set(cargo_flags --release --locked --manifest-path "${PROJECT_SOURCE_DIR}/Cargo.toml" --target-dir "${GSCAN_CARGO_DIR}")

# shared_name is what programs load, and link_name what they are linked against.
if(WIN32)
    set(shared_name gamicscan.dll)
    set(shared_dir "${CMAKE_INSTALL_BINDIR}")
    if(MSVC)
        set(link_name gamicscan.dll.lib)
    else()
        set(link_name libgamicscan.dll.a)
    endif()
    set(system_libraries ntdll userenv ws2_32 dbghelp)
    set(stage COMMAND "${CMAKE_COMMAND}" -E copy_if_different
        "${cargo_output}/${shared_name}" "${cargo_output}/${link_name}" .)
else()
    set(link_name "libgamicscan${CMAKE_SHARED_LIBRARY_SUFFIX}")
    set(shared_dir "${CMAKE_INSTALL_LIBDIR}")
    if(APPLE)
        set(shared_name libgamicscan.1.dylib)
        set(system_libraries iconv m)
    else()
        set(shared_name libgamicscan.so.1)
        set(system_libraries pthread dl m)
    endif()
    set(stage COMMAND "${CMAKE_COMMAND}" -E copy_if_different "${cargo_output}/${link_name}" "${shared_name}"
        COMMAND "${CMAKE_COMMAND}" -E create_symlink "${shared_name}" "${link_name}")
endif()
set(static_name "${CMAKE_STATIC_LIBRARY_PREFIX}gamicscan${CMAKE_STATIC_LIBRARY_SUFFIX}")

set(packages -p gamicscan)
if(GSCAN_COMMAND)
    list(APPEND packages -p gscan)
endif()
# Always run: cargo knows best whether anything has changed.
add_custom_target(cargo_build ALL
    COMMAND "${CARGO}" build ${cargo_flags} ${packages}
    ${stage}
    BYPRODUCTS "${PROJECT_BINARY_DIR}/${shared_name}" "${PROJECT_BINARY_DIR}/${link_name}"
    WORKING_DIRECTORY "${PROJECT_BINARY_DIR}"
    USES_TERMINAL VERBATIM)

add_library(gamicscan::gamicscan SHARED IMPORTED GLOBAL)
add_dependencies(gamicscan::gamicscan cargo_build)
set_target_properties(gamicscan::gamicscan PROPERTIES
    IMPORTED_LOCATION "${PROJECT_BINARY_DIR}/${shared_name}"
    IMPORTED_IMPLIB "${PROJECT_BINARY_DIR}/${link_name}"
    IMPORTED_SONAME "${shared_name}"
    INTERFACE_INCLUDE_DIRECTORIES "${PROJECT_SOURCE_DIR}/include")
