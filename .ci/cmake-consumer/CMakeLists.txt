# A user's project: it embeds the sources at ENTROPY_SOURCE if that is set, and finds the installed package otherwise.
cmake_minimum_required(VERSION 3.25)
project(Consumer LANGUAGES C CXX)
enable_testing()

if(ENTROPY_SOURCE)
    add_subdirectory("${ENTROPY_SOURCE}" entropy-core)
    set(library EntropyCore)
else()
    find_package(EntropyCore 0.1 REQUIRED)
    set(library EntropyCore::Core)
endif()

# Each stable C header must stand alone, as C.
set(include "${CMAKE_CURRENT_SOURCE_DIR}/../../native/include")
file(GLOB headers RELATIVE "${include}" "${include}/entropy/*.h")
foreach(header IN LISTS headers)
    file(CONFIGURE OUTPUT "${header}.c" CONTENT "#include <${header}>\n")
    list(APPEND cSources "${CMAKE_CURRENT_BINARY_DIR}/${header}.c")
endforeach()

add_executable(consumer main.cpp ${cSources})
set_target_properties(consumer PROPERTIES C_STANDARD 99 C_EXTENSIONS OFF)
target_link_libraries(consumer PRIVATE ${library})
add_test(NAME consumer COMMAND consumer)
set_tests_properties(consumer PROPERTIES TIMEOUT 60)
