cmake_minimum_required(VERSION 3.22)
project(inward VERSION 1.0.0 LANGUAGES C CXX)

option(INWARD_TESTS "Build the tests" ON)
option(INWARD_WERROR "Treat warnings as errors" OFF)
option(INWARD_SANITIZE "Build with the address and undefined-behaviour sanitizers" OFF)

include(cmake/settings.cmake)
include(cmake/dependencies.cmake)

add_subdirectory(sdk)
add_subdirectory(plugins)
add_subdirectory(framework)
include(cmake/install.cmake)
if(INWARD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
