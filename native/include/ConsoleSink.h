#pragma once

#include <atomic>
#include <string>

#include "ILogSink.h"

namespace EntropyEngine::Core::Logging {

/// Prints `[HH:MM:SS.mmm] [LEVEL] [thread] [category] message` in local time: Error and above to stderr, the rest to
/// stdout. Lines of different threads do not mix.
class ConsoleSink : public ILogSink {
public:
    /// Colour is used only on a terminal.
    explicit ConsoleSink(bool useColor = true, bool showThreadId = true) noexcept
        : _useColor(useColor), _showThreadId(showThreadId) {}

    void setUseColor(bool use) noexcept { _useColor.store(use, std::memory_order_relaxed); }
    void setShowThreadId(bool show) noexcept { _showThreadId.store(show, std::memory_order_relaxed); }

    /// Appends `(file:line)` to entries that have a location. Off by default.
    void setShowLocation(bool show) noexcept { _showLocation.store(show, std::memory_order_relaxed); }

    /// The line that write() prints for this entry, on a terminal or elsewhere.
    std::string format(const LogEntry& entry, bool terminal) const;

    void write(const LogEntry& entry) override;
    void flush() override;

private:
    // Relaxed: they guard no other data.
    std::atomic<bool> _useColor;
    std::atomic<bool> _showThreadId;
    std::atomic<bool> _showLocation{false};
};

}  // namespace EntropyEngine::Core::Logging
