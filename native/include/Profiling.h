#pragma once

// Tracy instrumentation. Without the CMake option ENTROPY_TRACY every macro is an empty statement, and its arguments
// are not evaluated. Names must be string literals, as Tracy keeps their addresses.

#ifdef ENTROPY_TRACY_ENABLED

#include <tracy/Tracy.hpp>

/// Times the rest of the enclosing scope, under the function's name or the given one. One per scope.
#define ENTROPY_PROFILE_ZONE() ZoneScoped
#define ENTROPY_PROFILE_ZONE_N(name) ZoneScopedN(name)

/// Ends a frame of the main series, or of a named one.
#define ENTROPY_PROFILE_FRAME_MARK() FrameMark
#define ENTROPY_PROFILE_FRAME_MARK_N(name) FrameMarkNamed(name)

/// Adds a point to a plot.
#define ENTROPY_PROFILE_PLOT(name, value) TracyPlot(name, static_cast<double>(value))

/// Records an allocation and its end.
#define ENTROPY_PROFILE_ALLOC(pointer, size) TracyAlloc(pointer, size)
#define ENTROPY_PROFILE_FREE(pointer) TracyFree(pointer)

#else

// sizeof counts as a use of a variable without evaluating anything.
#define ENTROPY_PROFILE_ZONE() static_cast<void>(0)
#define ENTROPY_PROFILE_ZONE_N(name) static_cast<void>(0)
#define ENTROPY_PROFILE_FRAME_MARK() static_cast<void>(0)
#define ENTROPY_PROFILE_FRAME_MARK_N(name) static_cast<void>(0)
#define ENTROPY_PROFILE_PLOT(name, value) static_cast<void>(sizeof(static_cast<double>(value)))
#define ENTROPY_PROFILE_ALLOC(pointer, size) static_cast<void>(sizeof((pointer) == nullptr && (size) == 0))
#define ENTROPY_PROFILE_FREE(pointer) static_cast<void>(sizeof((pointer) == nullptr))

#endif

namespace EntropyEngine::Core::Debug {

#ifdef ENTROPY_TRACY_ENABLED
inline constexpr bool kProfilingEnabled = true;
#else
inline constexpr bool kProfilingEnabled = false;
#endif

}  // namespace EntropyEngine::Core::Debug
