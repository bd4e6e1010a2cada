#include "logging/GlobalLogger.h"

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "ConsoleSink.h"
#include "Logger.h"

namespace EntropyEngine::Core::Logging {
namespace {

struct GlobalLoggers {
    const std::shared_ptr<ILogSink> console = std::make_shared<ConsoleSink>();
    std::mutex mutex;  // guards `everUsed`
    std::vector<std::shared_ptr<Logger>> everUsed{std::make_shared<Logger>("Global")};
    std::atomic<Logger*> current{everUsed.front().get()};  // owned by `everUsed`; release and acquire

    GlobalLoggers() { everUsed.front()->addSink(console); }

    static GlobalLoggers& instance() {
        static auto* const loggers = new GlobalLoggers;
        return *loggers;
    }
};

}  // namespace

Logger& Logger::global() {
    return *GlobalLoggers::instance().current.load(std::memory_order_acquire);
}

void Logger::setGlobal(std::shared_ptr<Logger> logger) {
    if (!logger) {
        throw std::invalid_argument("the global logger cannot be null");
    }
    GlobalLoggers& loggers = GlobalLoggers::instance();
    Logger* const next = logger.get();
    const std::lock_guard lock(loggers.mutex);
    if (std::ranges::find(loggers.everUsed, logger) == loggers.everUsed.end()) {
        loggers.everUsed.push_back(std::move(logger));
    }
    loggers.current.store(next, std::memory_order_release);
}

void replaceDefaultSink(Logger& logger, std::shared_ptr<ILogSink> sink) {
    logger.addSink(std::move(sink));
    logger.removeSink(GlobalLoggers::instance().console);
}

}  // namespace EntropyEngine::Core::Logging
