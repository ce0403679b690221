# Everything installed finds the rest by relative paths, so the tree can be moved.

set(data_dir "${CMAKE_INSTALL_DATADIR}/gamicscan")

install(PROGRAMS "${PROJECT_BINARY_DIR}/${shared_name}" DESTINATION "${shared_dir}")
install(FILES "${PROJECT_BINARY_DIR}/${link_name}" "${cargo_output}/${static_name}" TYPE LIB)
# scripts/dist makes this beside MinGW's own import library.
install(FILES "${cargo_output}/${msvc_link_name}" TYPE LIB OPTIONAL)
install(FILES include/gamicscan.h TYPE INCLUDE)
if(GSCAN_COMMAND)
    install(PROGRAMS "${cargo_output}/${command_name}" TYPE BIN)
endif()

# The sources lie elsewhere once installed, so the manual's links to them become plain names.
file(GLOB pages RELATIVE "${PROJECT_SOURCE_DIR}" README.md docs/*.md)
foreach(page IN LISTS pages)
    file(READ "${page}" text)
    string(REGEX REPLACE "\\[([^][]*)\\]\\((\\.\\./)?(benches|bindings|c-examples|include)/[^)]*\\)" "\\1" text "${text}")
    file(WRITE "${PROJECT_BINARY_DIR}/manual/${page}" "${text}")
endforeach()
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${pages})
install(DIRECTORY "${PROJECT_BINARY_DIR}/manual/" TYPE DOC)
install(DIRECTORY docs TYPE DOC PATTERN *.md EXCLUDE)
install(FILES LICENSE-APACHE LICENSE-MIT TYPE DOC)
install(FILES bindings/python/bare_ctypes.py bindings/python/example.py DESTINATION "${data_dir}/python")
install(DIRECTORY bindings/matlab c-examples samples DESTINATION "${data_dir}")
# A .mod file suits one compiler only, and the adapter one RSL, so users of another need the source.
install(DIRECTORY bindings/fortran bindings/rsl DESTINATION "${data_dir}" PATTERN CMakeLists.txt EXCLUDE)

configure_package_config_file(cmake/gamicscan-config.cmake.in gamicscan-config.cmake
    INSTALL_DESTINATION "${package_dir}"
    PATH_VARS CMAKE_INSTALL_INCLUDEDIR CMAKE_INSTALL_LIBDIR shared_dir data_dir)
write_basic_package_version_file(gamicscan-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES "${PROJECT_BINARY_DIR}/gamicscan-config.cmake" "${PROJECT_BINARY_DIR}/gamicscan-config-version.cmake"
    DESTINATION "${package_dir}")

set(pkg_config_dir "${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig")
file(RELATIVE_PATH to_include "${pkg_config_dir}" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
file(RELATIVE_PATH to_data "${pkg_config_dir}" "${CMAKE_INSTALL_FULL_DATADIR}/gamicscan")
list(JOIN system_libraries " -l" private_libraries)
list(TRANSFORM fortran_sources PREPEND "\${pcfiledir}/${to_data}/fortran/" OUTPUT_VARIABLE pc_fortran_sources)
list(JOIN pc_fortran_sources " " pc_fortran_sources)
if(TARGET gamicscan::fortran)
    set(pc_fortran_libraries "-L\${pcfiledir}/.. -lgamicscan_fortran")
endif()

list(TRANSFORM rsl_sources PREPEND "\${pcfiledir}/${to_data}/rsl/" OUTPUT_VARIABLE pc_rsl_sources)
list(JOIN pc_rsl_sources " " pc_rsl_sources)
if(TARGET gamicscan::rsl)
    set(pc_rsl_flags "-I\"${RSL_INCLUDE_DIR}\"")
    set(pc_rsl_libraries "-L\${pcfiledir}/.. -lgamicscan_rsl")
    # As for CMake, each is a path, a flag or a bare name.
    foreach(library IN LISTS rsl_libraries)
        if(NOT IS_ABSOLUTE "${library}" AND NOT library MATCHES "^-")
            set(library "-l${library}")
        endif()
        string(APPEND pc_rsl_libraries " \"${library}\"")
    endforeach()
else()
    set(pc_rsl_flags "-I\${pcfiledir}/${to_data}/rsl")
endif()

foreach(name gamicscan gamicscan-fortran gamicscan-rsl)
    configure_file("cmake/${name}.pc.in" "${name}.pc" @ONLY)
    install(FILES "${PROJECT_BINARY_DIR}/${name}.pc" DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")
endforeach()
