# Has cargo build the libraries, and gives them the target gamicscan::gamicscan.

set(cargo_flags --release --locked --manifest-path "${PROJECT_SOURCE_DIR}/Cargo.toml" --target-dir "${GSCAN_CARGO_DIR}")
set(cargo_selection -p gamicscan)
if(GSCAN_COMMAND)
    list(APPEND cargo_selection -p gscan)
endif()

if(rust_target STREQUAL rust_host)
    set(cargo_output "${GSCAN_CARGO_DIR}/release")
else()
    set(cargo_output "${GSCAN_CARGO_DIR}/${rust_target}/release")
    list(APPEND cargo_selection --target "${rust_target}")
endif()

if(GSCAN_PREBUILT_DIR)
    set(cargo_output "${GSCAN_PREBUILT_DIR}")
else()
    # Always run: cargo knows best whether anything has changed.
    set(build COMMAND "${CARGO}" build ${cargo_flags} ${cargo_selection})
endif()

if(rust_target MATCHES "-windows-")
    set(stage COMMAND "${CMAKE_COMMAND}" -E copy_if_different
        "${cargo_output}/${shared_name}" "${cargo_output}/${link_name}" .)
    # Windows has no rpath, so programs go beside the DLL. A generator expression keeps Visual Studio
    # from adding a subfolder.
    set(CMAKE_RUNTIME_OUTPUT_DIRECTORY "$<1:${PROJECT_BINARY_DIR}>")
else()
    set(stage COMMAND "${CMAKE_COMMAND}" -E copy_if_different "${cargo_output}/${link_name}" "${shared_name}"
        COMMAND "${CMAKE_COMMAND}" -E create_symlink "${shared_name}" "${link_name}")
endif()

add_custom_target(cargo_build ALL
    ${build}
    ${stage}
    BYPRODUCTS "${PROJECT_BINARY_DIR}/${shared_name}" "${PROJECT_BINARY_DIR}/${link_name}"
    WORKING_DIRECTORY "${PROJECT_BINARY_DIR}"
    USES_TERMINAL VERBATIM)

add_library(gamicscan::gamicscan SHARED IMPORTED GLOBAL)
add_dependencies(gamicscan::gamicscan cargo_build)
set_target_properties(gamicscan::gamicscan PROPERTIES
    IMPORTED_LOCATION "${PROJECT_BINARY_DIR}/${shared_name}"
    IMPORTED_IMPLIB "${PROJECT_BINARY_DIR}/${link_name}"
    IMPORTED_SONAME "${soname}"
    INTERFACE_INCLUDE_DIRECTORIES "${PROJECT_SOURCE_DIR}/include")
