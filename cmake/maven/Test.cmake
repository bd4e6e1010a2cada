# Builds and runs the native tests that Library.cmake configured in BUILD_DIR as BUILD_TYPE.
cmake_minimum_required(VERSION 3.25)
include("${CMAKE_CURRENT_LIST_DIR}/Common.cmake")

file(STRINGS "${BUILD_DIR}/CTestTestfile.cmake" tests REGEX "add_test")
if(NOT tests)
    message(NOTICE "NOTICE: GoogleTest was not found, so the native tests were not run.")
    return()
endif()
build("${BUILD_DIR}" ${BUILD_TYPE} EntropyCoreTests)
execute_process(COMMAND "${CMAKE_CTEST_COMMAND}" --test-dir "${BUILD_DIR}" -C ${BUILD_TYPE} --output-on-failure
    COMMAND_ERROR_IS_FATAL ANY)
