# Each part compiles as one translation unit: the standard headers are parsed once, and calls within a part inline.

# Sets `result` to the names of the folders directly under `root` that hold C++ sources.
function(entropy_list_parts result root)
    file(GLOB sources CONFIGURE_DEPENDS RELATIVE "${root}" "${root}/*/*.cpp")
    list(TRANSFORM sources REPLACE "/.*" "")
    list(REMOVE_DUPLICATES sources)
    set(${result} ${sources} PARENT_SCOPE)
endfunction()

# Sets `result` to a generated file that includes native/<tree>/<part>/*.cpp; native/<tree> must be on the include path.
# CMake's own unity files use absolute paths, which would keep ccache from sharing results between checkouts.
function(entropy_unity_source result tree part)
    set(root "${PROJECT_SOURCE_DIR}/native/${tree}")
    file(GLOB includes CONFIGURE_DEPENDS RELATIVE "${root}" "${root}/${part}/*.cpp")
    list(TRANSFORM includes REPLACE "(.+)" "#include \"\\1\"\n")
    list(JOIN includes "" content)
    set(output "${PROJECT_BINARY_DIR}/unity/${tree}/${part}.cpp")
    file(CONFIGURE OUTPUT "${output}" CONTENT "${content}" @ONLY)
    set(${result} "${output}" PARENT_SCOPE)
endfunction()
