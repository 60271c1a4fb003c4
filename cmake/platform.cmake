# What the build asks of the system beyond POSIX. With another linker, the flags are left out: the program then
# loads libraries that it does not need, and the library exports the standard templates that it uses.
include(CheckLinkerFlag)
check_linker_flag(CXX "LINKER:--as-needed,--no-undefined,--exclude-libs,none.a" INWARD_GNU_LINKER)

# inward_link(TARGET SCOPE [AS_NEEDED] [NO_UNDEFINED] [HIDE ARCHIVE] [EXPORTS VERSION_SCRIPT])
function(inward_link target scope)
  if(NOT INWARD_GNU_LINKER)
    return()
  endif()
  cmake_parse_arguments(PARSE_ARGV 2 wants "AS_NEEDED;NO_UNDEFINED" "HIDE;EXPORTS" "")
  target_link_options(${target} ${scope}
    $<$<BOOL:${wants_AS_NEEDED}>:LINKER:--as-needed>
    $<$<BOOL:${wants_NO_UNDEFINED}>:LINKER:--no-undefined>
    $<$<BOOL:${wants_HIDE}>:LINKER:--exclude-libs=${wants_HIDE}>
    $<$<BOOL:${wants_EXPORTS}>:LINKER:--version-script=${wants_EXPORTS}>)
  set_property(TARGET ${target} APPEND PROPERTY LINK_DEPENDS ${wants_EXPORTS})
endfunction()

# How a run path names its binary's own folder, and the name by which Cairo is opened at run time.
if(APPLE)
  set(inward_origin @loader_path)
  set(inward_cairo_file libcairo.2.dylib)
else()
  set(inward_origin $ORIGIN)
  set(inward_cairo_file libcairo.so.2)
endif()
