# The tests of an installed library: api.c as C99, and threads.cpp as C++11.
cmake_minimum_required(VERSION 3.16)
project(tests LANGUAGES C CXX)

set(CMAKE_C_STANDARD 99)
set(CMAKE_CXX_STANDARD 11)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_CXX_EXTENSIONS OFF)
# Warnings about the header would be hidden if it counted as the system's.
set(CMAKE_NO_SYSTEM_FROM_IMPORTED ON)
if(NOT MSVC)
    add_compile_options(-Wall -Wextra -Wpedantic -Werror)
endif()

find_package(mortice REQUIRED)
find_package(Threads REQUIRED)
enable_testing()

add_executable(api api.c)
target_link_libraries(api PRIVATE mortice::mortice)
add_test(NAME api COMMAND api "${PROJECT_SOURCE_DIR}/../../../fixtures")

add_executable(threads threads.cpp)
target_link_libraries(threads PRIVATE mortice::mortice Threads::Threads)
add_test(NAME threads COMMAND threads)
