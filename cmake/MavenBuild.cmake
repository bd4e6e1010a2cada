# Maven's way into CMake: cmake -D... -P MavenBuild.cmake. Silent unless a step fails.
#
#   STEP           `library` builds the shared library and copies it under RESOURCES; `test` runs the native tests
#   BUILD_DIR      CMake's build directory
#   BUILD_TYPE     Release or Debug
#   CLASSIFIER     the platform's name
#   RESOURCES      the root of the platform jar's content
#   STRICT         warnings are errors, and GoogleTest is required
cmake_minimum_required(VERSION 3.25)
cmake_path(GET CMAKE_CURRENT_LIST_DIR PARENT_PATH sourceDir)

function(run_quietly failure)
    execute_process(COMMAND ${ARGN} RESULT_VARIABLE result OUTPUT_VARIABLE output ERROR_VARIABLE output)
    if(NOT result EQUAL 0)
        message(NOTICE "${output}")
        message(FATAL_ERROR "${failure}")
    endif()
endfunction()

function(build target)
    set(jobs "$ENV{CMAKE_BUILD_PARALLEL_LEVEL}")
    if(NOT jobs)
        cmake_host_system_information(RESULT jobs QUERY NUMBER_OF_LOGICAL_CORES)
    endif()
    run_quietly("The native build failed."
        "${CMAKE_COMMAND}" --build "${BUILD_DIR}" --config ${BUILD_TYPE} --target ${target} --parallel ${jobs})
endfunction()

if(STEP STREQUAL "library")
    find_program(ninja ninja)
    if(ninja AND NOT CMAKE_HOST_WIN32 AND NOT EXISTS "${BUILD_DIR}/CMakeCache.txt")
        set(generator -G Ninja)
    endif()
    run_quietly("Configuring the native build failed. It needs a C++20 compiler: GCC 12, Clang 16, MSVC 2022 or newer."
        "${CMAKE_COMMAND}" -S "${sourceDir}" -B "${BUILD_DIR}" ${generator} -DCMAKE_BUILD_TYPE=${BUILD_TYPE}
        -DCMAKE_CXX_FLAGS_DEBUG=-g1 -DENTROPY_BUILD_TESTS=ON -DENTROPY_REQUIRE_GTEST=${STRICT} -DENTROPY_WERROR=${STRICT})
    build(EntropyCoreShared)
    file(GLOB library "${BUILD_DIR}/shared/*.so" "${BUILD_DIR}/shared/*.dylib" "${BUILD_DIR}/shared/*.dll")
    cmake_path(GET library FILENAME name)
    set(directory "${RESOURCES}/META-INF/native/entropy-core/${CLASSIFIER}")
    file(MAKE_DIRECTORY "${directory}")
    file(COPY_FILE "${library}" "${directory}/${name}" ONLY_IF_DIFFERENT)
else()
    file(STRINGS "${BUILD_DIR}/CTestTestfile.cmake" tests REGEX "add_test")
    if(NOT tests)
        message(NOTICE "NOTICE: GoogleTest was not found, so the native tests were not run.")
        return()
    endif()
    build(EntropyCoreTests)
    execute_process(COMMAND "${CMAKE_CTEST_COMMAND}" --test-dir "${BUILD_DIR}" -C ${BUILD_TYPE} --output-on-failure
        COMMAND_ERROR_IS_FATAL ANY)
endif()
