# pidmc_component(NAME SOURCES ... [USES ...] [PRIVATE ...])
#
# Makes the current folder the static library pidmc_NAME, included as "NAME/header.hpp". Each component
# has an include root of its own, so including one that is not listed under USES fails to compile.
function(pidmc_component name)
  cmake_parse_arguments(ARG "" "" "SOURCES;USES;PRIVATE" ${ARGN})
  set(root ${PROJECT_BINARY_DIR}/include/pidmc_${name})
  file(MAKE_DIRECTORY ${root})
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR} ${root}/${name} SYMBOLIC)
  add_library(pidmc_${name} STATIC ${ARG_SOURCES})
  set_target_properties(pidmc_${name} PROPERTIES POSITION_INDEPENDENT_CODE ON)
  target_compile_options(pidmc_${name} PRIVATE -fno-semantic-interposition)
  target_include_directories(pidmc_${name} PUBLIC $<BUILD_INTERFACE:${root}>)
  list(TRANSFORM ARG_USES PREPEND pidmc_)
  target_link_libraries(pidmc_${name} PUBLIC ${ARG_USES} PRIVATE fmt::fmt ${ARG_PRIVATE})
endfunction()
