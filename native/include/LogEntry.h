#pragma once

#include <chrono>
#include <cstdint>
#include <string_view>

namespace EntropyEngine::Core::Logging {

/// How much an entry matters. Off is only a threshold: no entry has it.
enum class LogLevel : uint8_t { Trace, Debug, Info, Warning, Error, Fatal, Off };

/// The level in upper case, as the console prints it; Warning is "WARN".
std::string_view logLevelToString(LogLevel level) noexcept;

/// Reads an enumerator's name, its upper case, or "WARN". Anything else gives Info.
LogLevel stringToLogLevel(std::string_view text) noexcept;

/// Where an entry was logged; empty if unknown.
struct SourceLocation {
    std::string_view file;
    uint32_t line = 0;
};

/// One message. Its texts are borrowed: a sink that keeps them after write() must copy them.
struct LogEntry {
    std::chrono::system_clock::time_point timestamp;
    uint64_t threadId = 0;  ///< counts from 1, in the order that threads first log
    LogLevel level = LogLevel::Info;
    std::string_view category;
    std::string_view message;
    SourceLocation location;
};

}  // namespace EntropyEngine::Core::Logging
