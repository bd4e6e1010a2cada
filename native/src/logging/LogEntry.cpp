#include "LogEntry.h"

#include <array>

namespace EntropyEngine::Core::Logging {
namespace {

struct LevelNames {
    LogLevel level;
    std::string_view enumerator;
    std::string_view upperCase;
};

constexpr std::array<LevelNames, 7> kLevelNames{{
    {LogLevel::Trace, "Trace", "TRACE"},
    {LogLevel::Debug, "Debug", "DEBUG"},
    {LogLevel::Info, "Info", "INFO"},
    {LogLevel::Warning, "Warning", "WARNING"},
    {LogLevel::Error, "Error", "ERROR"},
    {LogLevel::Fatal, "Fatal", "FATAL"},
    {LogLevel::Off, "Off", "OFF"},
}};

constexpr std::string_view kShortWarning = "WARN";

}  // namespace

std::string_view logLevelToString(LogLevel level) noexcept {
    for (const LevelNames& names : kLevelNames) {
        if (names.level == level) {
            return level == LogLevel::Warning ? kShortWarning : names.upperCase;
        }
    }
    return "UNKNOWN";
}

LogLevel stringToLogLevel(std::string_view text) noexcept {
    for (const LevelNames& names : kLevelNames) {
        if (text == names.enumerator || text == names.upperCase) {
            return names.level;
        }
    }
    return text == kShortWarning ? LogLevel::Warning : LogLevel::Info;
}

}  // namespace EntropyEngine::Core::Logging
