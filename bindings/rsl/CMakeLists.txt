add_library(gamicscan_rsl STATIC ${rsl_sources})
add_library(gamicscan::rsl ALIAS gamicscan_rsl)
set_target_properties(gamicscan_rsl PROPERTIES
    EXPORT_NAME rsl POSITION_INDEPENDENT_CODE ON PUBLIC_HEADER gamicscan_rsl.h)
target_include_directories(gamicscan_rsl PUBLIC "$<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}>")
# CMake refuses to export a plain path inside the checkout, which is where scripts/test puts RSL.
target_include_directories(gamicscan_rsl SYSTEM PUBLIC "$<1:${RSL_INCLUDE_DIR}>")
target_link_libraries(gamicscan_rsl PUBLIC gamicscan::gamicscan ${rsl_libraries})

install(TARGETS gamicscan_rsl EXPORT rsl)
install(EXPORT rsl NAMESPACE gamicscan:: FILE binding-rsl.cmake DESTINATION "${package_dir}")

add_executable(scan_to_uf scan_to_uf.c)
target_link_libraries(scan_to_uf gamicscan::rsl)
