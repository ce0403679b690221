# Everything installed finds the rest by relative paths, so the tree can be moved.

set(package_dir "${CMAKE_INSTALL_LIBDIR}/cmake/gamicscan")

install(PROGRAMS "${PROJECT_BINARY_DIR}/${shared_name}" DESTINATION "${shared_dir}")
install(FILES "${PROJECT_BINARY_DIR}/${link_name}" "${cargo_output}/${static_name}" TYPE LIB)
install(FILES include/gamicscan.h TYPE INCLUDE)
install(FILES LICENSE-APACHE LICENSE-MIT TYPE DOC)
install(DIRECTORY bindings/matlab DESTINATION "${CMAKE_INSTALL_DATADIR}/gamicscan")
if(GSCAN_COMMAND)
    install(PROGRAMS "${cargo_output}/gscan${CMAKE_EXECUTABLE_SUFFIX}" TYPE BIN)
endif()

configure_package_config_file(cmake/gamicscan-config.cmake.in gamicscan-config.cmake
    INSTALL_DESTINATION "${package_dir}" PATH_VARS CMAKE_INSTALL_INCLUDEDIR CMAKE_INSTALL_LIBDIR shared_dir)
write_basic_package_version_file(gamicscan-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES "${PROJECT_BINARY_DIR}/gamicscan-config.cmake" "${PROJECT_BINARY_DIR}/gamicscan-config-version.cmake"
    DESTINATION "${package_dir}")

function(install_pkg_config name)
    set(pkg_config_dir "${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig")
    file(RELATIVE_PATH to_include "${pkg_config_dir}" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
    list(JOIN system_libraries " -l" private_libraries)
    configure_file("${PROJECT_SOURCE_DIR}/cmake/${name}.pc.in" "${name}.pc" @ONLY)
    install(FILES "${CMAKE_CURRENT_BINARY_DIR}/${name}.pc" DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")
endfunction()
install_pkg_config(gamicscan)
