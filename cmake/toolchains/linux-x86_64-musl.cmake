set(CMAKE_SYSTEM_NAME Linux)
set(CMAKE_SYSTEM_PROCESSOR x86_64)
set(ENTROPY_ZIG x86_64-linux-musl)
include("${CMAKE_CURRENT_LIST_DIR}/../Zig.cmake")
