# With VCPKG_ROOT set, dependencies come from vcpkg.json; otherwise from the system. Must precede project().

if(NOT "$ENV{VCPKG_ROOT}" STREQUAL "" AND NOT CMAKE_TOOLCHAIN_FILE AND CMAKE_SOURCE_DIR STREQUAL CMAKE_CURRENT_SOURCE_DIR)
    file(TO_CMAKE_PATH "$ENV{VCPKG_ROOT}/scripts/buildsystems/vcpkg.cmake" toolchain)
    set(CMAKE_TOOLCHAIN_FILE "${toolchain}" CACHE FILEPATH "vcpkg's toolchain")
    if(CMAKE_HOST_WIN32)
        set(VCPKG_TARGET_TRIPLET x64-windows-static CACHE STRING "vcpkg's triplet")
        set(CMAKE_MSVC_RUNTIME_LIBRARY "MultiThreaded$<$<CONFIG:Debug>:Debug>" CACHE STRING "The triplet's runtime")
    endif()
endif()

if(CMAKE_SOURCE_DIR STREQUAL CMAKE_CURRENT_SOURCE_DIR)
    if(ENTROPY_BUILD_TESTS)
        list(APPEND VCPKG_MANIFEST_FEATURES tests)
    endif()
    if(ENTROPY_TRACY)
        list(APPEND VCPKG_MANIFEST_FEATURES tracy)
    endif()
endif()
