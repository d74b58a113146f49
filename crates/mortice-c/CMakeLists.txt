# Builds the C library with cargo, and installs it for find_package(mortice) and pkg-config.
cmake_minimum_required(VERSION 3.16)

file(STRINGS ../../Cargo.toml version REGEX "^version = " LIMIT_COUNT 1)
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" version "${version}")
project(mortice VERSION ${version} LANGUAGES C)

set(MORTICE_PREBUILT "" CACHE PATH "A folder in which cargo has already built the libraries")

# The system's libraries are those that `rustc --print native-static-libs` gives for Rust's own.
if(WIN32)
    set(shared_library bin/mortice_c.dll)
    set(import_library lib/mortice_c.dll.lib)
    set(static_library lib/mortice_c.lib)
    set(system_libraries advapi32 bcrypt dbghelp ntdll userenv ws2_32)
else()
    set(shared_library lib/libmortice_c${CMAKE_SHARED_LIBRARY_SUFFIX})
    set(static_library lib/libmortice_c.a)
    set(system_libraries pthread m ${CMAKE_DL_LIBS})
endif()

if(MORTICE_PREBUILT)
    set(built "${MORTICE_PREBUILT}")
else()
    find_program(CARGO cargo)
    if(NOT CARGO)
        message(FATAL_ERROR "Building mortice needs Rust's cargo on the PATH")
    endif()
    set(built "${PROJECT_BINARY_DIR}/cargo/release")
    add_custom_target(libraries ALL
        COMMAND "${CARGO}" rustc --locked --release --lib --crate-type cdylib,staticlib
            --target-dir "${PROJECT_BINARY_DIR}/cargo"
        WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
        USES_TERMINAL VERBATIM)
endif()

foreach(library IN ITEMS ${shared_library} ${import_library} ${static_library})
    get_filename_component(name ${library} NAME)
    get_filename_component(folder ${library} DIRECTORY)
    install(FILES "${built}/${name}" DESTINATION ${folder})
endforeach()
install(FILES include/mortice.h DESTINATION include)
install(FILES ../../LICENSE-APACHE ../../LICENSE-MIT DESTINATION share/doc/mortice)
install(DIRECTORY example DESTINATION share/doc/mortice)

include(CMakePackageConfigHelpers)
configure_file(cmake/mortice-config.cmake.in mortice-config.cmake @ONLY)
# No release takes anything away.
write_basic_package_version_file(mortice-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES "${PROJECT_BINARY_DIR}/mortice-config.cmake" "${PROJECT_BINARY_DIR}/mortice-config-version.cmake"
    DESTINATION lib/cmake/mortice)

if(NOT WIN32)
    list(JOIN system_libraries " -l" system_flags)
    configure_file(cmake/mortice.pc.in mortice.pc @ONLY)
    install(FILES "${PROJECT_BINARY_DIR}/mortice.pc" DESTINATION lib/pkgconfig)
endif()
