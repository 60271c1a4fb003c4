add_library(platform_cases OBJECT any.cpp)
target_compile_options(platform_cases PRIVATE -O1)
target_link_libraries(platform_cases PUBLIC test_main inward_formats)

add_executable(test_platform $<$<STREQUAL:${INWARD_PLATFORM},linux>:linux.cpp>)
target_compile_options(test_platform PRIVATE -O1)
target_link_libraries(test_platform PRIVATE platform_cases)
add_test(NAME platform COMMAND test_platform)

# The fallback is tested on Linux too. With its object on the command line, the linker takes nothing from the
# archive that has linux.cpp, so only that one file is compiled again.
add_library(posix_platform OBJECT ${PROJECT_SOURCE_DIR}/framework/platform/posix.cpp)
target_include_directories(posix_platform PRIVATE ${PROJECT_SOURCE_DIR}/framework)

add_executable(test_posix $<TARGET_OBJECTS:test_formats>)
target_link_libraries(test_posix PRIVATE posix_platform platform_cases)
add_test(NAME posix COMMAND test_posix)

add_executable(posix_program $<TARGET_OBJECTS:inward_program>)
set_target_properties(posix_program PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
target_link_libraries(posix_program PRIVATE posix_platform $<TARGET_PROPERTY:inward_program,LINK_LIBRARIES>)
add_dependencies(posix_program inward_plugins)
add_test(NAME posix_solve COMMAND posix_program solve --equation eikonal --grid 32x32 --report /dev/stdout)
set_tests_properties(posix_solve PROPERTIES
  PASS_REGULAR_EXPRESSION "\"converged\": true.*\"peak_memory_bytes\": null")
add_test(NAME posix_check COMMAND posix_program check eikonal-classic)
