find_package(Boost 1.74 REQUIRED COMPONENTS program_options)
find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(TBB REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(ZLIB REQUIRED)
find_package(PNG REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(cairo REQUIRED IMPORTED_TARGET cairo)
pkg_check_modules(muparser REQUIRED IMPORTED_TARGET muparser)
pkg_check_modules(qhull REQUIRED IMPORTED_TARGET qhull_r)
pkg_check_modules(hwy REQUIRED IMPORTED_TARGET libhwy)
find_path(NANOFLANN_INCLUDE_DIR nanoflann.hpp REQUIRED)
find_path(FAST_FLOAT_INCLUDE_DIR fast_float/fast_float.h REQUIRED)

# Highway chooses among these at run time: AVX2, SSE4 and plain code on x86, and NEON on Arm. The others are
# left out because nothing here tests them.
add_library(inward_dispatch STATIC ${CMAKE_CURRENT_LIST_DIR}/highway_dispatch.cpp)
target_link_libraries(inward_dispatch PUBLIC PkgConfig::hwy)
add_library(inward_simd INTERFACE)
target_link_libraries(inward_simd INTERFACE inward_dispatch)
target_link_options(inward_simd INTERFACE -Wl,--as-needed -Wl,--exclude-libs,libinward_dispatch.a)
target_compile_definitions(inward_simd INTERFACE
  "HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_AVX3|HWY_AVX3_DL|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128)")

if(INWARD_PYTHON)
  find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
endif()
