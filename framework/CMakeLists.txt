# Each folder is one static part of the host library. Sources include one another as "folder/file.hpp".
function(inward_part name)
  file(GLOB sources CONFIGURE_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/${name}/*.cpp)
  if(NOT sources)
    return()
  endif()
  add_library(inward_${name} STATIC ${sources})
  target_include_directories(inward_${name} PUBLIC ${CMAKE_CURRENT_SOURCE_DIR} ${CMAKE_CURRENT_SOURCE_DIR}/include)
  target_link_libraries(inward_${name} PUBLIC fmt::fmt ${ARGN})
endfunction()

inward_part(formats ZLIB::ZLIB PNG::PNG)
inward_part(pictures PkgConfig::cairo)
