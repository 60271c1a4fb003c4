# A solver knows a scheme only as an Operator. So solver/ is compiled against links to the few headers that it may
# include, and the scheme and the ABI are not among them.
set(allowed ${CMAKE_CURRENT_BINARY_DIR}/solver_headers)
file(MAKE_DIRECTORY ${allowed}/mesh ${allowed}/problem)
foreach(path solver runtime mesh/graph.hpp problem/nodes.hpp)
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/${path} ${allowed}/${path} SYMBOLIC)
endforeach()
inward_part(solver $<LINK_ONLY:inward_runtime> TBB::tbb)
set_target_properties(inward_solver PROPERTIES INCLUDE_DIRECTORIES "${allowed};${CMAKE_CURRENT_SOURCE_DIR}/include")

inward_part(scheme inward_mesh)
