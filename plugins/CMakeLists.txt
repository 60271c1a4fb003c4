# One library for each source file, named after the plugin in it. Code that several plugins share is in the
# headers beside them, and in geometry/.
file(GLOB sources CONFIGURE_DEPENDS equations/*.cpp integrals/*.cpp neighborhoods/*.cpp stencils/*.cpp)
add_custom_target(inward_plugins)

foreach(source IN LISTS sources)
  cmake_path(GET source STEM name)
  string(REPLACE "_" "-" file_name ${name})
  add_library(plugin_${name} MODULE ${source})
  set_target_properties(plugin_${name} PROPERTIES
    PREFIX "" OUTPUT_NAME ${file_name} LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib/inward)
  target_include_directories(plugin_${name} PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
  target_link_libraries(plugin_${name} PRIVATE inward::sdk Eigen3::Eigen Boost::headers inward_simd PkgConfig::muparser
    PkgConfig::qhull)
  inward_link(plugin_${name} PRIVATE AS_NEEDED NO_UNDEFINED)
  add_dependencies(inward_plugins plugin_${name})
  install(TARGETS plugin_${name} LIBRARY DESTINATION lib/inward)
endforeach()
