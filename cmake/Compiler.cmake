# Compiler settings for this project's own targets. Nothing here reaches a project that adds us as a subdirectory.

if(ENTROPY_TSAN AND ENTROPY_ASAN)
    message(FATAL_ERROR "ENTROPY_TSAN and ENTROPY_ASAN cannot share a build: use one build directory for each.")
elseif(ENTROPY_TSAN)
    set(ENTROPY_SANITIZER_FLAGS -fsanitize=thread)
elseif(ENTROPY_ASAN AND MSVC)
    set(ENTROPY_SANITIZER_FLAGS /fsanitize=address)
elseif(ENTROPY_ASAN)
    set(ENTROPY_SANITIZER_FLAGS -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer)
endif()

if(PROJECT_IS_TOP_LEVEL)
    if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
        set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
    endif()
    find_program(ENTROPY_CCACHE ccache)
    if(ENTROPY_CCACHE AND NOT MSVC AND NOT CMAKE_CROSSCOMPILING AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
        set(CMAKE_CXX_COMPILER_LAUNCHER
            "${CMAKE_COMMAND}" -E env "CCACHE_BASEDIR=${PROJECT_SOURCE_DIR}" CCACHE_NOHASHDIR=1 "${ENTROPY_CCACHE}")
    endif()
endif()

function(entropy_configure_target target)
    set_target_properties(${target} PROPERTIES
        CXX_STANDARD 20 CXX_EXTENSIONS OFF CXX_SCAN_FOR_MODULES OFF COMPILE_WARNING_AS_ERROR ${ENTROPY_WERROR})
    if(MSVC)
        # C4324 reports the padding that alignas asks for.
        target_compile_options(${target} PRIVATE /W4 /wd4324 /permissive- /utf-8 /Zc:preprocessor /bigobj)
    else()
        target_compile_options(${target} PRIVATE -Wall -Wextra -Wpedantic -Wno-missing-field-initializers)
    endif()
    if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
        # Every source is included from a unity file, so GCC takes its file-local types for types in a header.
        target_compile_options(${target} PRIVATE $<$<COMPILE_LANGUAGE:CXX>:-Wno-subobject-linkage>)
        if(CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
            # GCC 12 reports overlapping copies inside std::string's operator+ (GCC bug 105329).
            target_compile_options(${target} PRIVATE -Wno-restrict)
        endif()
        if(ENTROPY_TSAN)
            # GCC warns of every atomic_thread_fence, which ThreadSanitizer does not model.
            target_compile_options(${target} PRIVATE -Wno-tsan)
        endif()
    endif()
    if(WIN32)
        target_compile_definitions(${target} PRIVATE _CRT_SECURE_NO_WARNINGS)
    endif()
    target_compile_options(${target} PRIVATE ${ENTROPY_SANITIZER_FLAGS})
    if(NOT MSVC)
        target_link_options(${target} PUBLIC ${ENTROPY_SANITIZER_FLAGS})
    endif()
endfunction()
