find_package(doctest REQUIRED)
add_library(test_main STATIC main.cpp)
target_link_libraries(test_main PUBLIC doctest::doctest)
target_include_directories(test_main PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_definitions(test_main PUBLIC INWARD_DATA="${PROJECT_SOURCE_DIR}/examples/data")

add_library(test_run_support STATIC run_support.cpp)
target_compile_options(test_run_support PRIVATE -O1)
target_link_libraries(test_run_support PUBLIC inward_host)

# One doctest program for each folder. It finds the plugins in ../lib/inward, as the program does.
function(inward_suite name)
  file(GLOB sources CONFIGURE_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/${name}/*.cpp)
  if(NOT sources)
    return()
  endif()
  add_executable(test_${name} ${sources})
  target_compile_options(test_${name} PRIVATE -O1)
  target_link_libraries(test_${name} PRIVATE test_main ${ARGN})
  add_test(NAME ${name} COMMAND test_${name})
endfunction()

inward_suite(formats inward_formats)
inward_suite(pictures inward_pictures ${CAIRO_LIBRARY})
target_include_directories(test_pictures SYSTEM PRIVATE ${CAIRO_INCLUDE_DIR})
inward_suite(classic test_run_support ${CMAKE_DL_LIBS})
target_compile_definitions(test_classic PRIVATE INWARD_PLUGINS="${PROJECT_BINARY_DIR}/lib/inward")
add_dependencies(test_classic inward_plugins)
inward_suite(properties test_run_support nlohmann_json::nlohmann_json)
add_dependencies(test_properties inward_plugins)
set_source_files_properties(properties/pinned.cpp PROPERTIES COMPILE_DEFINITIONS
  "PINNED_LIST=\"${CMAKE_CURRENT_SOURCE_DIR}/properties/assembled.txt\";FOUND_LIST=\"${CMAKE_CURRENT_BINARY_DIR}/assembled.txt\"")
inward_suite(neighborhoods inward_plugin)
target_compile_definitions(test_neighborhoods PRIVATE INWARD_PLUGINS="${PROJECT_BINARY_DIR}/lib/inward")
add_dependencies(test_neighborhoods plugin_knn plugin_radius plugin_graph plugin_surround plugin_window)
inward_suite(depth test_run_support)
add_dependencies(test_depth inward_plugins)
inward_suite(integrals test_run_support)
add_dependencies(test_integrals inward_plugins)
inward_suite(sdk test_run_support)
add_subdirectory(sdk)

inward_suite(host test_run_support)
target_compile_definitions(test_host PRIVATE
  INWARD_PROGRAM="$<TARGET_FILE:inward_program>" INWARD_FAULTY_PLUGINS="${CMAKE_CURRENT_BINARY_DIR}/faulty")
add_dependencies(test_host inward_program inward_plugins)
foreach(fault none entry unresolved version twin)
  add_library(host_plugin_${fault} MODULE host/plugins/faulty.c)
  set_target_properties(host_plugin_${fault} PROPERTIES PREFIX "" OUTPUT_NAME faulty LIBRARY_OUTPUT_DIRECTORY faulty/${fault})
  target_compile_definitions(host_plugin_${fault} PRIVATE FAULT_${fault})
  target_link_libraries(host_plugin_${fault} PRIVATE inward::sdk)
  add_dependencies(test_host host_plugin_${fault})
endforeach()

if(INWARD_PYTHON)
  add_test(NAME python COMMAND ${Python_EXECUTABLE} -m pytest -q -p no:cacheprovider ${CMAKE_CURRENT_SOURCE_DIR}/python)
  set_tests_properties(python PROPERTIES LABELS python ENVIRONMENT PYTHONPATH=${PROJECT_BINARY_DIR}/python)

  # With the prefix that tests/sdk installs and moves, as a reader who has no checkout would have it.
  add_test(NAME manual COMMAND ${Python_EXECUTABLE} -m pytest -q -p no:cacheprovider ${CMAKE_CURRENT_SOURCE_DIR}/manual)
  set_tests_properties(manual PROPERTIES LABELS "installed;python" FIXTURES_REQUIRED prefix
    ENVIRONMENT PYTHONPATH=${PROJECT_BINARY_DIR}/python
    ENVIRONMENT_MODIFICATION "PATH=path_list_prepend:${CMAKE_CURRENT_BINARY_DIR}/sdk/installed/moved prefix/bin")
endif()

add_test(NAME readme COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/readme/run ${PROJECT_BINARY_DIR})
set_tests_properties(readme PROPERTIES LABELS installed)

inward_suite(solver test_run_support)
add_dependencies(test_solver inward_plugins)
add_subdirectory(mpi)
add_subdirectory(platform)
add_subdirectory(release)
add_subdirectory(benchmarks)

add_test(NAME same-bits
  COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/portability/same_bits ${CMAKE_CROSSCOMPILING_EMULATOR} $<TARGET_FILE:inward_program>)
