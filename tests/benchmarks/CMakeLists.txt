add_executable(benchmark_kernels EXCLUDE_FROM_ALL kernels.cpp)
target_link_libraries(benchmark_kernels PRIVATE inward_scheme)
add_library(plain_equations MODULE EXCLUDE_FROM_ALL plain_equations.cpp)
target_link_libraries(plain_equations PRIVATE inward::sdk)
# With the flags that inward_add_plugin gives a third party, and no better ones.
add_library(elliptic MODULE EXCLUDE_FROM_ALL ${PROJECT_SOURCE_DIR}/examples/plugins/elliptic.cpp)
target_link_libraries(elliptic PRIVATE inward::sdk)
target_compile_options(elliptic PRIVATE -O2)
add_custom_target(inward_benchmarks DEPENDS benchmark_kernels plain_equations elliptic)
