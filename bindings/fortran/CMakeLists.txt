add_library(gamicscan_fortran STATIC ${fortran_sources})
add_library(gamicscan::fortran ALIAS gamicscan_fortran)
set(modules "${CMAKE_CURRENT_BINARY_DIR}/modules")
set_target_properties(gamicscan_fortran PROPERTIES
    EXPORT_NAME fortran Fortran_MODULE_DIRECTORY "${modules}" POSITION_INDEPENDENT_CODE ON)
if(CMAKE_GENERATOR MATCHES "^Visual Studio")
    # It adds a subfolder to the one that it is given.
    string(APPEND modules "/$<CONFIG>")
endif()
target_include_directories(gamicscan_fortran PUBLIC
    "$<BUILD_INTERFACE:${modules}>" "$<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>")
target_link_libraries(gamicscan_fortran PUBLIC gamicscan::gamicscan)

install(TARGETS gamicscan_fortran EXPORT fortran)
install(EXPORT fortran NAMESPACE gamicscan:: FILE binding-fortran.cmake DESTINATION "${package_dir}")
install(DIRECTORY "${modules}/" TYPE INCLUDE FILES_MATCHING PATTERN "*.mod")

add_executable(fortran_example example.f90)
target_link_libraries(fortran_example gamicscan::fortran)
