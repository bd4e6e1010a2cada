#pragma once

#include <atomic>

#include "LogEntry.h"

namespace EntropyEngine::Core::Logging {

/// Receives a logger's entries on the threads that log them, so possibly on several at once.
class ILogSink {
public:
    virtual ~ILogSink() = default;

    virtual void write(const LogEntry& entry) = 0;

    /// Called after each entry of level Error or above, and by Logger::flush().
    virtual void flush() {}

    /// The logger skips this sink for entries under this level. The default is Trace.
    void setMinLevel(LogLevel level) noexcept { _minLevel.store(level, std::memory_order_relaxed); }
    bool shouldLog(LogLevel level) const noexcept { return level >= _minLevel.load(std::memory_order_relaxed); }

private:
    std::atomic<LogLevel> _minLevel{LogLevel::Trace};  // relaxed: it guards no other data
};

}  // namespace EntropyEngine::Core::Logging
