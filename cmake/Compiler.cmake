set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

# Compiling each folder as one unit takes a third of the time. -DCMAKE_UNITY_BUILD=OFF suits editing better.
if(NOT DEFINED CMAKE_UNITY_BUILD)
  set(CMAKE_UNITY_BUILD ON)
endif()
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)

# Neither is cached, since that would change a project that includes this one.
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")

add_compile_options(-fvisibility-inlines-hidden)
add_compile_options(-Wall -Wextra -Werror=switch -Wno-missing-field-initializers)
if(PIDMC_WERROR)
  add_compile_options(-Werror)
endif()
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  # GCC 12 reports overlapping copies inside std::string that cannot happen, and in a unity build takes
  # source files for headers.
  add_compile_options(-Wno-restrict -Wno-subobject-linkage)
else()
  # libstdc++ 12's std::stable_sort uses a function that it deprecates itself, which Clang 19 reports.
  add_compile_options(-Wthread-safety -Wno-deprecated-declarations)
endif()
if(PIDMC_SANITIZE)
  add_compile_options(-fsanitize=${PIDMC_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  # That check reads a signature before each function, which native code lacks.
  add_compile_options($<$<CXX_COMPILER_ID:Clang>:-fno-sanitize=function>)
  add_link_options(-fsanitize=${PIDMC_SANITIZE})
  add_compile_options(-O1)
  add_compile_definitions(PIDMC_SANITIZED)
endif()

find_program(PIDMC_CCACHE ccache)
if(PIDMC_CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  set(CMAKE_CXX_COMPILER_LAUNCHER ${PIDMC_CCACHE})
endif()
