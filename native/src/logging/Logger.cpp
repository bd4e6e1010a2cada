#include "Logger.h"

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "ConsoleSink.h"
#include "core/Failures.h"

namespace EntropyEngine::Core::Logging {
namespace {

using SinkList = std::vector<std::shared_ptr<ILogSink>>;

thread_local int logNesting = 0;

LogEntry entryOfNow(LogLevel level, std::string_view category, std::string_view message,
                    const SourceLocation& location) noexcept {
    static std::atomic<uint64_t> threadsSeen{0};  // relaxed: only distinct values matter
    thread_local const uint64_t threadId = threadsSeen.fetch_add(1, std::memory_order_relaxed) + 1;
    return {std::chrono::system_clock::now(), threadId, level, category, message, location};
}

void deliver(ILogSink& sink, const LogEntry& entry) {
    if (sink.shouldLog(entry.level)) {
        sink.write(entry);
        if (entry.level >= LogLevel::Error) {
            sink.flush();
        }
    }
}

/// Call inside a catch block. It bypasses reportFailure, which would log to the failed sink again.
void reportSinkFailure(const SinkList& sinks, const ILogSink& failed) noexcept {
    try {
        const std::string message = describeFailure("A log sink", std::current_exception());
        const LogEntry entry = entryOfNow(LogLevel::Error, "Logger", message, {});
        if (sinks.size() == 1) {
            ConsoleSink().write(entry);
        }
        for (const auto& sink : sinks) {
            if (sink.get() != &failed) {
                deliver(*sink, entry);
            }
        }
    } catch (...) {  // NOLINT(bugprone-empty-catch): a second sink failed too, so nobody is left to tell
    }
}

template <typename Action>
void forEachSink(const SinkList& sinks, const Action& action) noexcept {
    if (logNesting == Logger::kMaxNesting) {
        return;
    }
    ++logNesting;
    for (const auto& sink : sinks) {
        try {
            action(*sink);
        } catch (...) {
            reportSinkFailure(sinks, *sink);
        }
    }
    --logNesting;
}

}  // namespace

Logger::Logger(std::string name) : _name(std::move(name)), _routing(std::make_shared<Routing>()) {}

std::shared_ptr<const Logger::Routing> Logger::routing() const {
    const std::lock_guard lock(_mutex);
    return _routing;
}

void Logger::changeRouting(const std::function<void(Routing&)>& change) {
    std::shared_ptr<const Routing> previous;  // dies after the lock, as a sink's destructor may log
    const std::lock_guard lock(_mutex);
    auto next = std::make_shared<Routing>(*_routing);
    change(*next);
    previous = std::exchange(_routing, std::move(next));
}

void Logger::addSink(std::shared_ptr<ILogSink> sink) {
    if (!sink) {
        throw std::invalid_argument("the sink is null");
    }
    changeRouting([&](Routing& next) {
        if (std::ranges::find(next.sinks, sink) == next.sinks.end()) {
            next.sinks.push_back(std::move(sink));
        }
    });
}

bool Logger::removeSink(const std::shared_ptr<ILogSink>& sink) {
    bool removed = false;
    changeRouting([&](Routing& next) { removed = std::erase(next.sinks, sink) != 0; });
    return removed;
}

void Logger::clearSinks() {
    changeRouting([](Routing& next) { next.sinks.clear(); });
}

void Logger::setCategoryEnabled(std::string_view category, bool enabled) {
    changeRouting([&](Routing& next) {
        if (enabled) {
            next.disabledCategories.erase(std::string(category));
        } else {
            next.disabledCategories.emplace(category);
        }
    });
}

bool Logger::isEnabled(LogLevel level, std::string_view category) const {
    return level >= getMinLevel() && level < LogLevel::Off && !routing()->disabledCategories.contains(category);
}

void Logger::log(LogLevel level, std::string_view category, std::string_view message,
                 const SourceLocation& location) const noexcept {
    if (isEnabled(level, category)) {
        const LogEntry entry = entryOfNow(level, category, message, location);
        forEachSink(routing()->sinks, [&](ILogSink& sink) { deliver(sink, entry); });
    }
}

void Logger::flush() const noexcept {
    forEachSink(routing()->sinks, [](ILogSink& sink) { sink.flush(); });
}

}  // namespace EntropyEngine::Core::Logging
