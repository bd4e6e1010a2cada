set(CMAKE_SYSTEM_NAME Linux)
set(CMAKE_SYSTEM_PROCESSOR aarch64)
set(ENTROPY_ZIG aarch64-linux-gnu.2.17)
include("${CMAKE_CURRENT_LIST_DIR}/../Zig.cmake")
