if(NOT TARGET inward_mpi)
  return()
endif()
set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS CXX QUIET)

add_executable(test_blocks blocks.cpp ${PROJECT_SOURCE_DIR}/framework/mpi/transport.cpp)
target_compile_options(test_blocks PRIVATE -O1)
target_link_libraries(test_blocks PRIVATE test_main inward_problem MPI::MPI_CXX)

if(INWARD_PYTHON)
  add_test(NAME mpi COMMAND ${Python_EXECUTABLE} -m pytest -q -p no:cacheprovider ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(mpi PROPERTIES LABELS python
    ENVIRONMENT "INWARD_BUILD=${PROJECT_BINARY_DIR};MPIEXEC=${MPIEXEC_EXECUTABLE};PYTHONPATH=${PROJECT_BINARY_DIR}/python")
endif()
