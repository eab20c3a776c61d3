# A project outside pidmc, built against an installed copy.
cmake_minimum_required(VERSION 3.22)
project(consumer CXX)
find_package(pidmc 0.2 REQUIRED)
add_executable(consumer main.cpp)
target_link_libraries(consumer PRIVATE pidmc::pidmc)
