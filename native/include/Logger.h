#pragma once

#include <atomic>
#include <functional>
#include <memory>
#include <mutex>
#include <set>
#include <sstream>
#include <string>
#include <string_view>
#include <vector>

#include "ILogSink.h"
#include "LogEntry.h"

namespace EntropyEngine::Core::Logging {

/// Filters entries by level and category, and hands the rest to its sinks on the calling thread, in the order added.
///
/// Thread-safe. No lock is held while a sink runs, so a sink may use the logger; a sink that was just removed may
/// still get an entry that was already on its way.
class Logger {
public:
    /// Entries that sinks log while writing are dropped beyond this depth, which ends a sink's endless echo.
    static constexpr int kMaxNesting = 4;

    explicit Logger(std::string name);

    /// The logger of the library itself and of the ENTROPY_LOG macros. It starts with a ConsoleSink.
    static Logger& global();

    /// Replaces the global logger. Other threads may still be using the old one, so it is kept until the process ends.
    static void setGlobal(std::shared_ptr<Logger> logger);

    const std::string& name() const noexcept { return _name; }

    /// Throws std::invalid_argument for null. A sink that is already present keeps its place.
    void addSink(std::shared_ptr<ILogSink> sink);
    bool removeSink(const std::shared_ptr<ILogSink>& sink);
    void clearSinks();

    /// The default is Trace.
    void setMinLevel(LogLevel level) noexcept { _minLevel.store(level, std::memory_order_relaxed); }
    LogLevel getMinLevel() const noexcept { return _minLevel.load(std::memory_order_relaxed); }

    /// Every category starts enabled.
    void setCategoryEnabled(std::string_view category, bool enabled);

    /// True if such an entry would pass this logger's own filters.
    bool isEnabled(LogLevel level, std::string_view category) const;

    /// A sink's exception never reaches the caller: it is reported to the other sinks, or else on stderr.
    void log(LogLevel level, std::string_view category, std::string_view message,
             const SourceLocation& location = {}) const noexcept;

    void flush() const noexcept;

private:
    struct Routing {
        std::vector<std::shared_ptr<ILogSink>> sinks;
        std::set<std::string, std::less<>> disabledCategories;
    };

    std::shared_ptr<const Routing> routing() const;
    void changeRouting(const std::function<void(Routing&)>& change);

    const std::string _name;
    std::atomic<LogLevel> _minLevel{LogLevel::Trace};  // relaxed: it guards no other data
    mutable std::mutex _mutex;
    std::shared_ptr<const Routing> _routing;  // the pointer is guarded by _mutex; a change replaces the whole value
};

/// A message with no arguments is taken as it is, braces included.
inline std::string_view formatMessage(std::string_view message) noexcept {
    return message;
}

/// Puts each argument, as operator<< writes it, in place of the next `{}`. Surplus arguments go at the end.
template <class First, class... Rest>
std::string formatMessage(std::string_view pattern, const First& first, const Rest&... rest) {
    std::ostringstream text;
    text << std::boolalpha;
    const auto insert = [&](const auto& argument) {
        const size_t gap = pattern.find("{}");
        const bool surplus = gap == std::string_view::npos;
        text << pattern.substr(0, gap) << (surplus ? " " : "") << argument;
        pattern.remove_prefix(surplus ? pattern.size() : gap + 2);
    };
    insert(first);
    (insert(rest), ...);
    text << pattern;
    return text.str();
}

}  // namespace EntropyEngine::Core::Logging

/// Logs a message, or a pattern and its arguments, to the global logger. They are evaluated only if the entry passes.
#define ENTROPY_LOG(level, category, ...)                                                        \
    do {                                                                                         \
        namespace EntropyLogging = ::EntropyEngine::Core::Logging;                               \
        const auto& entropyLogger = EntropyLogging::Logger::global();                            \
        const auto& entropyCategory = category;                                                  \
        if (entropyLogger.isEnabled(EntropyLogging::LogLevel::level, entropyCategory)) {         \
            entropyLogger.log(EntropyLogging::LogLevel::level, entropyCategory,                  \
                              EntropyLogging::formatMessage(__VA_ARGS__), {__FILE__, __LINE__}); \
        }                                                                                        \
    } while (false)

#define ENTROPY_LOG_TRACE_CAT(category, ...) ENTROPY_LOG(Trace, category, __VA_ARGS__)
#define ENTROPY_LOG_DEBUG_CAT(category, ...) ENTROPY_LOG(Debug, category, __VA_ARGS__)
#define ENTROPY_LOG_INFO_CAT(category, ...) ENTROPY_LOG(Info, category, __VA_ARGS__)
#define ENTROPY_LOG_WARNING_CAT(category, ...) ENTROPY_LOG(Warning, category, __VA_ARGS__)
#define ENTROPY_LOG_ERROR_CAT(category, ...) ENTROPY_LOG(Error, category, __VA_ARGS__)
#define ENTROPY_LOG_FATAL_CAT(category, ...) ENTROPY_LOG(Fatal, category, __VA_ARGS__)

#define ENTROPY_LOG_TRACE(...) ENTROPY_LOG(Trace, "General", __VA_ARGS__)
#define ENTROPY_LOG_DEBUG(...) ENTROPY_LOG(Debug, "General", __VA_ARGS__)
#define ENTROPY_LOG_INFO(...) ENTROPY_LOG(Info, "General", __VA_ARGS__)
#define ENTROPY_LOG_WARNING(...) ENTROPY_LOG(Warning, "General", __VA_ARGS__)
#define ENTROPY_LOG_ERROR(...) ENTROPY_LOG(Error, "General", __VA_ARGS__)
#define ENTROPY_LOG_FATAL(...) ENTROPY_LOG(Fatal, "General", __VA_ARGS__)

// The short names yield to <syslog.h> and to other logging libraries that were included first.
#if !defined(ENTROPY_NO_SHORT_LOG_MACROS) && !defined(LOG_TRACE) && !defined(LOG_DEBUG) && !defined(LOG_INFO) && \
    !defined(LOG_WARN) && !defined(LOG_WARNING) && !defined(LOG_ERROR) && !defined(LOG_FATAL)
#define LOG_TRACE(...) ENTROPY_LOG_TRACE(__VA_ARGS__)
#define LOG_DEBUG(...) ENTROPY_LOG_DEBUG(__VA_ARGS__)
#define LOG_INFO(...) ENTROPY_LOG_INFO(__VA_ARGS__)
#define LOG_WARN(...) ENTROPY_LOG_WARNING(__VA_ARGS__)
#define LOG_WARNING(...) ENTROPY_LOG_WARNING(__VA_ARGS__)
#define LOG_ERROR(...) ENTROPY_LOG_ERROR(__VA_ARGS__)
#define LOG_FATAL(...) ENTROPY_LOG_FATAL(__VA_ARGS__)
#endif
