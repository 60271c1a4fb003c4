set(libraries ${CMAKE_CURRENT_BINARY_DIR}/libraries)
add_custom_target(test_libraries)
function(test_library name source headers)
  add_library(test_library_${name} MODULE ${source})
  set_target_properties(test_library_${name} PROPERTIES PREFIX "" OUTPUT_NAME ${name} LIBRARY_OUTPUT_DIRECTORY ${libraries})
  target_include_directories(test_library_${name} PRIVATE ${headers})
  target_compile_options(test_library_${name} PRIVATE -O1)
  target_link_libraries(test_library_${name} PRIVATE m)
  add_dependencies(test_libraries test_library_${name})
endfunction()

file(GLOB sources CONFIGURE_DEPENDS faulty/*)
foreach(source IN LISTS sources)
  cmake_path(GET source STEM name)
  test_library(${name} ${source} ${PROJECT_SOURCE_DIR}/sdk/include)
endforeach()
test_library(frozen frozen/plugins.c frozen)

add_dependencies(test_sdk test_libraries inward_program inward_plugins)
target_compile_definitions(test_sdk PRIVATE
  INWARD_SOURCE="${PROJECT_SOURCE_DIR}" INWARD_BUILD="${PROJECT_BINARY_DIR}" TEST_LIBRARIES="${libraries}")

add_test(NAME check-shipped COMMAND inward_program check ${PROJECT_BINARY_DIR}/lib/inward)

# These use nothing but an installed prefix, which has been moved since it was installed.
foreach(step install starters examples clang tutorial library)
  add_test(NAME installed-${step} COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/installed/run ${PROJECT_BINARY_DIR} ${step})
  set_tests_properties(installed-${step} PROPERTIES LABELS installed)
  if(step STREQUAL install)
    set_tests_properties(installed-${step} PROPERTIES FIXTURES_SETUP prefix)
  else()
    set_tests_properties(installed-${step} PROPERTIES FIXTURES_REQUIRED prefix)
  endif()
endforeach()
