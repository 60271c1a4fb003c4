# The installed prefix: bin/inward, lib/libinward.so, lib/inward/ (the plugins), include/inward/ and
# lib/cmake/inward/. Each part finds the others by a relative path, so the prefix may be moved.
include(CMakePackageConfigHelpers)

set(package ${PROJECT_BINARY_DIR}/lib/cmake/inward)
configure_file(sdk/cmake/inwardConfig.cmake ${package}/inwardConfig.cmake COPYONLY)
write_basic_package_version_file(${package}/inwardConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(DIRECTORY ${package} DESTINATION lib/cmake)

# The build folder has the same layout, and serves as a prefix too.
file(GLOB headers CONFIGURE_DEPENDS sdk/include/inward/* framework/include/inward/*)
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/include/inward)
foreach(header IN LISTS headers)
  cmake_path(GET header FILENAME name)
  file(CREATE_LINK ${header} ${PROJECT_BINARY_DIR}/include/inward/${name} SYMBOLIC)
endforeach()
install(DIRECTORY sdk/include/inward framework/include/inward DESTINATION include)

# A plugin's author may have no checkout.
set(manual share/doc/inward)
install(FILES README.md CONTRIBUTING.md CITATION.cff DESTINATION ${manual} OPTIONAL)
install(DIRECTORY docs DESTINATION ${manual})
install(DIRECTORY examples/plugins examples/library examples/data DESTINATION ${manual}/examples)
file(GLOB scripts CONFIGURE_DEPENDS examples/*.py)
install(FILES ${scripts} DESTINATION ${manual}/examples)
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/share/doc/inward)
foreach(folder docs examples)
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/${folder} ${PROJECT_BINARY_DIR}/${manual}/${folder} SYMBOLIC)
endforeach()

install(TARGETS inward_program inward_library RUNTIME DESTINATION bin LIBRARY DESTINATION lib)
