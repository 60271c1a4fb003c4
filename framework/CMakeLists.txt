# Each folder is one static part of the host library. Sources include one another as "folder/file.hpp".
function(inward_part folder)
  cmake_path(GET folder FILENAME name)
  file(GLOB sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/framework/${folder}/*.cpp)
  add_library(inward_${name} STATIC ${sources})
  target_include_directories(inward_${name} PUBLIC ${PROJECT_SOURCE_DIR}/framework
    ${PROJECT_SOURCE_DIR}/framework/include)
  target_link_libraries(inward_${name} PUBLIC fmt::fmt ${ARGN})
endfunction()

if(CMAKE_SYSTEM_NAME STREQUAL Linux)
  set(INWARD_PLATFORM linux CACHE STRING "The file of framework/platform to build: linux or posix")
else()
  set(INWARD_PLATFORM posix)
endif()
add_library(inward_platform STATIC platform/${INWARD_PLATFORM}.cpp)
target_include_directories(inward_platform PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})

inward_part(runtime inward_platform TBB::tbb inward_simd inward::sdk)
inward_part(formats inward_runtime Iconv::Iconv ZLIB::ZLIB PNG::PNG TIFF::TIFF)
target_include_directories(inward_formats SYSTEM PRIVATE ${FAST_FLOAT_INCLUDE_DIR})
if(NIFTI_LIBRARY AND NIFTI_INCLUDE_DIR)
  target_link_libraries(inward_formats PRIVATE ${NIFTI_LIBRARY})
  set_source_files_properties(formats/nifti.cpp PROPERTIES
    COMPILE_DEFINITIONS INWARD_NIFTI COMPILE_OPTIONS "-isystem;${NIFTI_INCLUDE_DIR}")
endif()
inward_part(pictures $<LINK_ONLY:inward_runtime> ${CMAKE_DL_LIBS})
target_include_directories(inward_pictures SYSTEM PRIVATE ${CAIRO_INCLUDE_DIR})
cmake_path(GET CAIRO_LIBRARY PARENT_PATH cairo_folder)
set_source_files_properties(pictures/png_canvas.cpp PROPERTIES
  COMPILE_DEFINITIONS "INWARD_CAIRO_FILE=\"${inward_cairo_file}\";INWARD_CAIRO_FOLDER=\"${cairo_folder}\"")
inward_part(options inward_formats nlohmann_json::nlohmann_json)
inward_part(problem inward_options inward::sdk Boost::headers PkgConfig::muparser)
target_include_directories(inward_problem SYSTEM PRIVATE ${NANOFLANN_INCLUDE_DIR})
inward_part(plugin inward_problem ${CMAKE_DL_LIBS})
inward_part(mesh inward_plugin Eigen3::Eigen)
include(core.cmake)

inward_part(commands/solve inward_scheme inward_solver inward_pictures)
set_source_files_properties(commands/solve/version.cpp PROPERTIES
  COMPILE_DEFINITIONS INWARD_VERSION="${PROJECT_VERSION}")
inward_part(commands/depth inward_solve)
inward_part(commands/distance inward_solve)
target_include_directories(inward_distance SYSTEM PRIVATE ${NANOFLANN_INCLUDE_DIR})
inward_part(commands/flow inward_solve Eigen3::Eigen)
inward_part(commands/converge inward_flow)
inward_part(commands/check inward_solve)
# Not a fast path, so it is kept small and quick to build.
target_compile_options(inward_check PRIVATE -O1)
inward_part(commands/new inward_plugin)
include(../cmake/templates.cmake)
inward_embed_templates(inward_new)

# The parts that define what include/inward/ declares.
set(public_parts inward_options inward_solve inward_depth inward_distance inward_flow)

# The whole host as static parts, with its inner headers, for the program and the tests.
add_library(inward_host INTERFACE)
target_link_libraries(inward_host INTERFACE ${public_parts} inward_converge)

list(TRANSFORM public_parts REPLACE ".+" "$<TARGET_OBJECTS:\\0>" OUTPUT_VARIABLE public_objects)
add_library(inward_library SHARED ${public_objects})
set_target_properties(inward_library PROPERTIES
  OUTPUT_NAME inward LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib LINKER_LANGUAGE CXX)
target_include_directories(inward_library INTERFACE ${CMAKE_CURRENT_SOURCE_DIR}/include)
target_link_libraries(inward_library PRIVATE inward_host)
inward_link(inward_library PRIVATE AS_NEEDED EXPORTS ${CMAKE_CURRENT_SOURCE_DIR}/exports.map)

file(GLOB sources CONFIGURE_DEPENDS cli/*.cpp)
add_executable(inward_program ${sources})
set_target_properties(inward_program PROPERTIES OUTPUT_NAME inward RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
target_link_libraries(inward_program PRIVATE inward_host inward_check inward_new Boost::program_options)
inward_link(inward_program PRIVATE AS_NEEDED)
add_subdirectory(mpi)
