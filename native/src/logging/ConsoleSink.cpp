#include "ConsoleSink.h"

#include <array>
#include <cstdio>
#include <ctime>

#ifdef _WIN32
#include <io.h>
#else
#include <unistd.h>
#endif

namespace EntropyEngine::Core::Logging {
namespace {

bool isTerminal(std::FILE* stream) noexcept {
#ifdef _WIN32
    return _isatty(_fileno(stream)) != 0;
#else
    return isatty(fileno(stream)) != 0;
#endif
}

std::string timeOfDay(std::chrono::system_clock::time_point time) {
    const auto second = std::chrono::floor<std::chrono::seconds>(time);
    const std::time_t whole = std::chrono::system_clock::to_time_t(second);
    std::tm local{};
#ifdef _WIN32
    localtime_s(&local, &whole);
#else
    localtime_r(&whole, &local);
#endif
    std::array<char, 16> clock{};
    const size_t length = std::strftime(clock.data(), clock.size(), "%H:%M:%S.", &local);
    const auto millis = std::chrono::duration_cast<std::chrono::milliseconds>(time - second).count();
    return std::string(clock.data(), length) + std::to_string(1000 + millis).substr(1);
}

std::string_view ansiColor(LogLevel level) noexcept {
    switch (level) {
        case LogLevel::Trace:
            return "\033[90m";
        case LogLevel::Debug:
            return "\033[36m";
        case LogLevel::Info:
            return "\033[32m";
        case LogLevel::Warning:
            return "\033[33m";
        default:
            return "\033[31m";
    }
}

}  // namespace

std::string ConsoleSink::format(const LogEntry& entry, bool terminal) const {
    const bool color = terminal && _useColor.load(std::memory_order_relaxed);
    std::string line = "[" + timeOfDay(entry.timestamp) + "] ";
    line.append(color ? ansiColor(entry.level) : "").append("[").append(logLevelToString(entry.level)).append("]");
    line.append(color ? "\033[0m " : " ");
    if (_showThreadId.load(std::memory_order_relaxed)) {
        line.append("[").append(std::to_string(entry.threadId)).append("] ");
    }
    line.append("[").append(entry.category).append("] ").append(entry.message);
    if (_showLocation.load(std::memory_order_relaxed) && !entry.location.file.empty()) {
        line.append(" (").append(entry.location.file).append(":");
        line.append(std::to_string(entry.location.line)).append(")");
    }
    line.push_back('\n');
    return line;
}

void ConsoleSink::write(const LogEntry& entry) {
    std::FILE* stream = entry.level >= LogLevel::Error ? stderr : stdout;
    const std::string line = format(entry, isTerminal(stream));
    // One call holds the stream's lock for the whole line. A console that cannot be written has nobody to tell.
    static_cast<void>(std::fwrite(line.data(), 1, line.size(), stream));
}

void ConsoleSink::flush() {
    static_cast<void>(std::fflush(stdout));
    static_cast<void>(std::fflush(stderr));
}

}  // namespace EntropyEngine::Core::Logging
