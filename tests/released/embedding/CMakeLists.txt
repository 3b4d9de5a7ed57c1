cmake_minimum_required(VERSION 3.21)
project(greeting LANGUAGES CXX)

find_package(heitml REQUIRED)
add_executable(greeting main.cpp)
target_link_libraries(greeting PRIVATE heitml::core)
