cmake_minimum_required(VERSION 3.22)
project(pidmc VERSION 0.1.0 LANGUAGES C CXX
        DESCRIPTION "Disk-backed model checker for Petri nets whose threads start threads")

option(PIDMC_TESTS "Build the tests" ON)
option(PIDMC_MPI "Build the MPI plug-in if MPI is installed" ON)
option(PIDMC_WERROR "Treat compiler warnings as errors" OFF)
set(PIDMC_SANITIZE "" CACHE STRING "Value for -fsanitize=, such as address,undefined or thread")

include(GNUInstallDirs)
include(cmake/Compiler.cmake)
include(cmake/Component.cmake)

list(APPEND CMAKE_MODULE_PATH ${PROJECT_SOURCE_DIR}/cmake)
find_package(RocksDB 7.8 REQUIRED)
find_package(fmt REQUIRED)
find_package(Threads REQUIRED)

add_subdirectory(storage)
add_subdirectory(src/model)
add_subdirectory(src/pid)
add_subdirectory(src/firing)
add_subdirectory(src/logic)
add_subdirectory(src/search)
add_subdirectory(formats)
add_subdirectory(src/temporal)
add_subdirectory(src/run)
add_subdirectory(formats/output)
add_subdirectory(src/api)
add_subdirectory(tools)

if(NOT PIDMC_SANITIZE)
  include(cmake/Install.cmake)
endif()

if(PIDMC_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
