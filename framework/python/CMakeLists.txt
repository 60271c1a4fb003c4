execute_process(COMMAND ${Python_EXECUTABLE} -m pybind11 --cmakedir
  OUTPUT_VARIABLE pybind11_folder OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
find_package(pybind11 2.12 CONFIG HINTS ${pybind11_folder})
if(NOT pybind11_FOUND)
  message(FATAL_ERROR "INWARD_PYTHON needs pybind11 2.12 or later:\n  ${Python_EXECUTABLE} -m pip install pybind11")
endif()

set(package ${PROJECT_BINARY_DIR}/python/inward)
file(GLOB bindings CONFIGURE_DEPENDS *.cpp)
Python_add_library(inward_python MODULE WITH_SOABI ${bindings})
target_link_libraries(inward_python PRIVATE inward_library inward::sdk pybind11::headers)
target_include_directories(inward_python PRIVATE ${PROJECT_SOURCE_DIR}/framework)
# pybind11 is slow to optimise, and only the quantities are a fast path.
target_compile_options(inward_python PRIVATE -O1)
set_source_files_properties(quantities.cpp PROPERTIES COMPILE_OPTIONS -O2)
target_sources(inward_library PRIVATE library/entries.cpp)
target_link_libraries(inward_library PRIVATE inward_check)
set_target_properties(inward_python PROPERTIES
  OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${package} INSTALL_RPATH ${inward_origin}/lib)
add_dependencies(inward_python inward_program inward_plugins)

# Links give build/python the layout of a wheel, so that PYTHONPATH=build/python is all that `import inward` needs.
file(GLOB sources CONFIGURE_DEPENDS inward/*.py inward/*.pyi inward/py.typed)
file(MAKE_DIRECTORY ${package})
foreach(entry IN LISTS sources ITEMS ${PROJECT_BINARY_DIR}/bin ${PROJECT_BINARY_DIR}/include
    ${PROJECT_BINARY_DIR}/lib)
  cmake_path(GET entry FILENAME name)
  file(CREATE_LINK ${entry} ${package}/${name} SYMBOLIC)
endforeach()
file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/_inward_command.py ${package}/../_inward_command.py SYMBOLIC)

if(SKBUILD)
  install(TARGETS inward_python LIBRARY DESTINATION .)
  install(FILES _inward_command.py DESTINATION ${SKBUILD_PLATLIB_DIR})
endif()
