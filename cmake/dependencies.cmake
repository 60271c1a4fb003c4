# A conda environment's compiler goes with that environment's libraries, and any other compiler does not.
if(DEFINED ENV{CONDA_PREFIX})
  set(conda $ENV{CONDA_PREFIX})
  cmake_path(IS_PREFIX conda ${CMAKE_CXX_COMPILER} NORMALIZE compiler_is_from_conda)
  if(compiler_is_from_conda)
    list(APPEND CMAKE_PREFIX_PATH ${conda})
    set(CMAKE_FIND_USE_CMAKE_SYSTEM_PATH OFF)
  endif()
endif()

# Before glibc 2.34, even std::call_once needs the threads library.
find_package(Threads REQUIRED)
link_libraries(Threads::Threads)
find_package(Boost 1.74 CONFIG REQUIRED COMPONENTS program_options)
# Asked for 3.4, Eigen 5 would refuse.
find_package(Eigen3 CONFIG REQUIRED)
if(Eigen3_VERSION VERSION_LESS 3.4)
  message(FATAL_ERROR "inward needs Eigen 3.4 or later, and ${Eigen3_DIR} has ${Eigen3_VERSION}.")
endif()
find_package(TBB REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(Iconv REQUIRED)
find_package(ZLIB REQUIRED)
find_package(PNG REQUIRED)
find_package(TIFF 4.5 REQUIRED)
# Debian's NIFTIConfig.cmake names files that do not exist.
find_library(NIFTI_LIBRARY nifti2)
find_path(NIFTI_INCLUDE_DIR nifti2_io.h PATH_SUFFIXES nifti)
if(NOT NIFTI_LIBRARY OR NOT NIFTI_INCLUDE_DIR)
  message(NOTICE "nifticlib 3 (libnifti2) was not found, so this build will refuse NIfTI files.")
endif()
find_package(PkgConfig REQUIRED)
pkg_check_modules(muparser REQUIRED IMPORTED_TARGET muparser)
pkg_check_modules(qhull REQUIRED IMPORTED_TARGET qhull_r)
pkg_check_modules(hwy REQUIRED IMPORTED_TARGET libhwy)
# pkg-config would also want the development files of all that Cairo uses.
find_path(CAIRO_INCLUDE_DIR cairo.h PATH_SUFFIXES cairo REQUIRED)
find_library(CAIRO_LIBRARY cairo REQUIRED)
find_path(NANOFLANN_INCLUDE_DIR nanoflann.hpp REQUIRED)
find_path(FAST_FLOAT_INCLUDE_DIR fast_float/fast_float.h REQUIRED)

# The vector kernels are built for just the targets that highway_dispatch.cpp chooses among and the tests run: AVX2,
# SSE4, NEON and plain code. Any that a later Highway adds stay out.
add_library(inward_dispatch STATIC ${CMAKE_CURRENT_LIST_DIR}/highway_dispatch.cpp)
target_link_libraries(inward_dispatch PUBLIC PkgConfig::hwy)
target_compile_definitions(inward_dispatch PUBLIC HWY_COMPILE_ALL_ATTAINABLE
  "HWY_DISABLED_TARGETS=(~(HWY_AVX2|HWY_SSE4|HWY_BASELINE_NEON|HWY_EMU128|HWY_SCALAR))")
add_library(inward_simd INTERFACE)
target_link_libraries(inward_simd INTERFACE inward_dispatch)
inward_link(inward_simd INTERFACE AS_NEEDED HIDE libinward_dispatch.a)

if(INWARD_PYTHON)
  find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
endif()
