#pragma once

#include <cstdint>
#include <string_view>

/// Profiling.h for a host, whose names are not literals and whose zones are not scopes. Does nothing without Tracy.
namespace EntropyEngine::Core::Debug::HostProfiler {

/// Opens a zone on this thread and returns its token; 0 if zones are nested too deeply to record another.
uint64_t beginZone(std::string_view name);

/// Ends the zone and any still open inside it, as Tracy needs them ended innermost first. Ignores an ended zone.
void endZone(uint64_t token) noexcept;

/// An empty name stands for the main series.
void markFrame(std::string_view name);

void plot(std::string_view name, double value);

}  // namespace EntropyEngine::Core::Debug::HostProfiler
