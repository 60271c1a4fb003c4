cmake_minimum_required(VERSION 3.16)
project(distance LANGUAGES CXX)

find_package(inward 1 REQUIRED)
add_executable(distance distance.cpp)
target_link_libraries(distance PRIVATE inward::inward)
