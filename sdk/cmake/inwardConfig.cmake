# What find_package(inward) gives:
#
#   inward_add_plugin(NAME SOURCE...)   builds the plugin library NAME.so, from C or C++
#   inward::sdk                         the headers that a plugin needs
#   inward::inward                      the host, as a C++ library
#   inward::program                     the command, as in add_test(NAME check COMMAND inward::program check ...)
#
# Every path follows from this file's own, so the prefix may be moved.
get_filename_component(inward_PREFIX "${CMAKE_CURRENT_LIST_DIR}/../../.." ABSOLUTE)

if(NOT TARGET inward::sdk)
  add_library(inward::sdk INTERFACE IMPORTED)
  set_target_properties(inward::sdk PROPERTIES INTERFACE_INCLUDE_DIRECTORIES "${inward_PREFIX}/include")
  if(CMAKE_CXX_COMPILER_LOADED)
    set_target_properties(inward::sdk PROPERTIES INTERFACE_COMPILE_FEATURES cxx_std_20)
  endif()

  add_library(inward::inward SHARED IMPORTED)
  set_target_properties(inward::inward PROPERTIES
    IMPORTED_LOCATION "${inward_PREFIX}/lib/libinward${CMAKE_SHARED_LIBRARY_SUFFIX}"
    INTERFACE_LINK_LIBRARIES inward::sdk)

  add_executable(inward::program IMPORTED)
  set_target_properties(inward::program PROPERTIES IMPORTED_LOCATION "${inward_PREFIX}/bin/inward")
endif()

function(inward_add_plugin name)
  add_library(${name} MODULE ${ARGN})
  set_target_properties(${name} PROPERTIES
    PREFIX "" C_VISIBILITY_PRESET hidden CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON)
  target_link_libraries(${name} PRIVATE inward::sdk m)
  # F_h is the solver's inner loop, so it is optimised even if no build type was chosen.
  if(NOT "${CMAKE_C_FLAGS} ${CMAKE_CXX_FLAGS}" MATCHES "(^| )-O")
    target_compile_options(${name} PRIVATE $<$<CONFIG:>:-O2>)
  endif()
  target_compile_options(${name} PRIVATE -fno-math-errno)
endfunction()
