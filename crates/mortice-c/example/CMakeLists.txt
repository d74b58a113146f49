cmake_minimum_required(VERSION 3.16)
project(cut LANGUAGES C)

find_package(mortice 0.1 REQUIRED)

add_executable(cut cut.c)
# mortice::mortice is the shared library.
target_link_libraries(cut PRIVATE mortice::static)
