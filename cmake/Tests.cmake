# One executable <part>_tests per folder of native/test, and one per example. EntropyCoreTests builds them all.

option(ENTROPY_REQUIRE_GTEST "Fail when GoogleTest is missing, instead of leaving the tests out" ON)
find_package(GTest)
if(NOT GTest_FOUND)
    if(ENTROPY_REQUIRE_GTEST)
        message(FATAL_ERROR "The native tests need GoogleTest (Debian: libgtest-dev; Homebrew: googletest; vcpkg: gtest).")
    endif()
    return()
endif()

add_custom_target(EntropyCoreTests)

function(entropy_add_test name source)
    add_executable(${name} "${source}")
    entropy_configure_target(${name})
    target_link_libraries(${name} PRIVATE EntropyCore)
    add_dependencies(EntropyCoreTests ${name})
    add_test(NAME ${name} COMMAND ${name})
    set_tests_properties(${name} PROPERTIES TIMEOUT 300)
endfunction()

entropy_list_parts(parts "${PROJECT_SOURCE_DIR}/native/test")
foreach(part IN LISTS parts)
    entropy_unity_source(source test ${part})
    entropy_add_test(${part}_tests "${source}")
    target_include_directories(${part}_tests PRIVATE native/src native/test)
    target_link_libraries(${part}_tests PRIVATE GTest::gtest GTest::gtest_main)
    if(NOT MSVC)
        # Optimising test bodies takes far longer than running them.
        target_compile_options(${part}_tests PRIVATE -O0)
    endif()
    if(ENTROPY_ZIG)
        # zig takes -O0 as a request for UndefinedBehaviorSanitizer.
        target_compile_options(${part}_tests PRIVATE -fno-sanitize=undefined)
    endif()
endforeach()
target_compile_definitions(scenarios_tests PRIVATE "ENTROPY_TEST_RESOURCES=\"${PROJECT_SOURCE_DIR}/src/test/resources\"")

# Only the macOS libraries use these operators. A sanitizer has its own, and stops the program when memory runs out.
if(NOT WIN32 AND NOT ENTROPY_SANITIZER_FLAGS)
    entropy_add_test(allocation_tests native/test/PrivateAllocationTest.cpp)
    target_sources(allocation_tests PRIVATE cmake/PrivateAllocation.cpp)
    target_link_libraries(allocation_tests PRIVATE GTest::gtest GTest::gtest_main)
    entropy_add_test(post_allocation_tests native/test/PostAllocationTest.cpp)
    target_link_libraries(post_allocation_tests PRIVATE GTest::gtest GTest::gtest_main)
    # Optimised, GCC inlines the replaced operators and then warns that they call free.
    target_compile_options(post_allocation_tests PRIVATE -O0 $<$<BOOL:${ENTROPY_ZIG}>:-fno-sanitize=undefined>)
endif()

# This calls the compiler with no flags of the build's, which only a native one on Linux is sure to take.
if(LINUX AND NOT CMAKE_CROSSCOMPILING AND NOT ENTROPY_ZIG)
    set(dropped "${PROJECT_SOURCE_DIR}/native/test/DroppedResults.cpp")
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${dropped}")
    file(STRINGS "${dropped}" marked REGEX "// warns$")
    list(LENGTH marked count)
    string(REPEAT "warning: ignoring.*" ${count} warnings)
    add_test(NAME dropped_results
        COMMAND "${CMAKE_CXX_COMPILER}" -std=c++20 -fsyntax-only "-I${PROJECT_SOURCE_DIR}/native/include" "${dropped}")
    set_tests_properties(dropped_results PROPERTIES
        PASS_REGULAR_EXPRESSION "${warnings}" FAIL_REGULAR_EXPRESSION "error:" ENVIRONMENT LC_ALL=C)
endif()

file(GLOB examples CONFIGURE_DEPENDS native/examples/*.cpp)
foreach(example IN LISTS examples)
    cmake_path(GET example STEM name)
    entropy_add_test(${name} "${example}")
endforeach()
