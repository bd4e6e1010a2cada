# The library that Java loads: self-contained, and exporting the C ABI alone.

if(CMAKE_BUILD_TYPE STREQUAL "Debug" AND NOT WIN32)
    # Nothing is inlined anyway, so compile once for both libraries.
    add_library(EntropyCoreShared SHARED $<TARGET_OBJECTS:EntropyCore>)
else()
    add_library(EntropyCoreShared SHARED ${ENTROPY_SOURCES})
endif()
entropy_configure_library(EntropyCoreShared)
set_target_properties(EntropyCoreShared PROPERTIES
    OUTPUT_NAME entropy_core
    LINKER_LANGUAGE CXX
    LIBRARY_OUTPUT_DIRECTORY "$<1:${PROJECT_BINARY_DIR}/shared>"
    RUNTIME_OUTPUT_DIRECTORY "$<1:${PROJECT_BINARY_DIR}/shared>"
    INTERPROCEDURAL_OPTIMIZATION_RELEASE ON)

target_compile_definitions(EntropyCoreShared PRIVATE ENTROPY_BUILDING_SHARED)
target_compile_options(EntropyCoreShared PRIVATE -fno-semantic-interposition -fno-plt)
target_link_options(EntropyCoreShared PRIVATE
    -static-libstdc++ -static-libgcc "LINKER:--version-script=${CMAKE_CURRENT_LIST_DIR}/exports.map"
    LINKER:-z,nodelete LINKER:-z,defs)
