# libFuzzer harnesses. The libraries need its instrumentation too, so configure a build of their own:
#
#   CC=clang-16 CXX=clang++-16 CXXFLAGS=-fsanitize=fuzzer-no-link \
#     cmake -B build-fuzz -DPIDMC_FUZZ=ON -DPIDMC_SANITIZE=address,undefined
#   build-fuzz/tests/fuzz/net_fuzzer -dict=tests/fuzz/formats.dict -max_total_time=60 CORPUS examples
option(PIDMC_FUZZ "Build the libFuzzer harnesses; needs Clang" OFF)
if(NOT PIDMC_FUZZ)
  return()
endif()

# pidmc_fuzzer(NAME SOURCE COMPONENT...): the program NAME_fuzzer.
function(pidmc_fuzzer name source)
  add_executable(${name}_fuzzer ${source})
  target_compile_options(${name}_fuzzer PRIVATE -fsanitize=fuzzer)
  target_link_options(${name}_fuzzer PRIVATE -fsanitize=fuzzer)
  set(components ${ARGN})
  list(TRANSFORM components PREPEND pidmc_)
  target_link_libraries(${name}_fuzzer PRIVATE ${components})
endfunction()

pidmc_fuzzer(net net_fuzzer.cpp formats firing)
pidmc_fuzzer(property property_fuzzer.cpp formats)
pidmc_fuzzer(key key_fuzzer.cpp formats firing)
pidmc_fuzzer(store store_fuzzer.cpp output)
