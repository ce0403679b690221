add_library(gamicscan_rsl STATIC gamicscan_rsl.c headers.c slots.c)
add_library(gamicscan::rsl ALIAS gamicscan_rsl)
set_target_properties(gamicscan_rsl PROPERTIES
    EXPORT_NAME rsl POSITION_INDEPENDENT_CODE ON PUBLIC_HEADER gamicscan_rsl.h)
target_include_directories(gamicscan_rsl PUBLIC "$<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}>")
target_include_directories(gamicscan_rsl SYSTEM PUBLIC "${RSL_INCLUDE_DIR}")
target_link_libraries(gamicscan_rsl PUBLIC gamicscan::gamicscan "${RSL_LIBRARY}" ${RSL_EXTRA_LIBRARIES} m)

install(TARGETS gamicscan_rsl EXPORT rsl)
install(EXPORT rsl NAMESPACE gamicscan:: FILE binding-rsl.cmake DESTINATION "${package_dir}")

add_executable(scan_to_uf scan_to_uf.c)
target_link_libraries(scan_to_uf gamicscan::rsl)
