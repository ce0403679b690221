add_library(gamicscan_fortran STATIC gamicscan_c.f90 gamicscan.f90)
add_library(gamicscan::fortran ALIAS gamicscan_fortran)
set(modules "${CMAKE_CURRENT_BINARY_DIR}/modules")
set_target_properties(gamicscan_fortran PROPERTIES
    EXPORT_NAME fortran Fortran_MODULE_DIRECTORY "${modules}" POSITION_INDEPENDENT_CODE ON)
target_include_directories(gamicscan_fortran PUBLIC
    "$<BUILD_INTERFACE:${modules}>" "$<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>")
target_link_libraries(gamicscan_fortran PUBLIC gamicscan::gamicscan)

install(TARGETS gamicscan_fortran EXPORT fortran)
install(EXPORT fortran NAMESPACE gamicscan:: FILE binding-fortran.cmake DESTINATION "${package_dir}")
install(FILES "${modules}/gamicscan.mod" "${modules}/gamicscan_c.mod" TYPE INCLUDE)
# A .mod file suits one compiler only, so users of another need the source.
install(FILES gamicscan_c.f90 gamicscan.f90 DESTINATION "${CMAKE_INSTALL_DATADIR}/gamicscan/fortran")
install_pkg_config(gamicscan-fortran)

add_executable(fortran_example example.f90)
target_link_libraries(fortran_example gamicscan::fortran)
