#include "entropy/logging.h"

#include "Logger.h"
#include "capi/Guard.h"
#include "core/HostCallback.h"
#include "entropy/host/logging.h"
#include "logging/GlobalLogger.h"

using namespace EntropyEngine::Core;

struct entropy_logger {
    std::shared_ptr<Logging::Logger> shared;
};

struct entropy_log_sink final : Logging::ILogSink {
    explicit entropy_log_sink(HostCallback host) : _host(host) {}

    void write(const Logging::LogEntry& entry) override {
        const entropy_log_record record{
            std::chrono::duration_cast<std::chrono::nanoseconds>(entry.timestamp.time_since_epoch()).count(),
            entry.category.data(),
            entry.message.data(),
            entry.location.file.data(),
            entry.category.size(),
            entry.message.size(),
            entry.location.file.size(),
            entry.location.line,
            static_cast<int32_t>(entry.level)};
        call(ENTROPY_SINK_WRITE, reinterpret_cast<int64_t>(&record));
    }

    void flush() override { call(ENTROPY_SINK_FLUSH, 0); }

private:
    // Native code may log with almost no stack left; losing the entry is better than aborting the host.
    void call(int32_t kind, int64_t argument) const noexcept {
        // The allowance for the logger's own frames lets through whatever an entry point's check has accepted.
        constexpr uintptr_t kLoggerFrameBytes = 4096;
        ThreadContext lenient{.stackFloor = ThreadContext::current().stackFloor};
        lenient.stackFloor -= kLoggerFrameBytes;
        if (lenient.hasStackForHost()) {
            _host(kind, argument);
        }
    }

    HostCallback _host;
};

namespace {

/// A shared_ptr that points without owning.
template <typename T>
std::shared_ptr<T> borrowedPointer(T* object) noexcept {
    return {std::shared_ptr<void>(), object};
}

}  // namespace

entropy_status entropy_log(int32_t level, const char* category, const char* message) {
    return CApi::guardedWithCallbacks([&] {
        if (level < ENTROPY_LEVEL_TRACE || level > ENTROPY_LEVEL_FATAL) {
            throw std::invalid_argument("there is no log level " + std::to_string(level));
        }
        Logging::Logger::global().log(static_cast<Logging::LogLevel>(level), CApi::required(category, "category"),
                                      CApi::required(message, "message"));
    });
}

entropy_status entropy_logger_replace_default_sink(entropy_logger* logger, entropy_callback sink, uint64_t context) {
    return CApi::guarded([&] {
        Logging::replaceDefaultSink(logger != nullptr ? *logger->shared : Logging::Logger::global(),
                                    std::make_shared<entropy_log_sink>(HostCallback{sink, context}));
    });
}

int64_t entropy_logger_create(const char* name) {
    return CApi::guarded(
        [&] { return reinterpret_cast<int64_t>(new entropy_logger{std::make_shared<Logging::Logger>(name)}); });
}

int64_t entropy_logger_global(void) {
    return CApi::guarded(
        [] { return reinterpret_cast<int64_t>(new entropy_logger{borrowedPointer(&Logging::Logger::global())}); });
}

void entropy_logger_release(entropy_logger* logger) {
    delete logger;
}

entropy_status entropy_logger_set_global(entropy_logger* logger) {
    return CApi::guarded([&] { Logging::Logger::setGlobal(logger->shared); });
}

int64_t entropy_logger_add_sink(entropy_logger* logger, entropy_callback sink, uint64_t context, int32_t min_level) {
    return CApi::guarded([&] {
        const auto added = std::make_shared<entropy_log_sink>(HostCallback{sink, context});
        added->setMinLevel(static_cast<Logging::LogLevel>(min_level));
        logger->shared->addSink(added);
        return reinterpret_cast<int64_t>(added.get());
    });
}

entropy_status entropy_logger_remove_sink(entropy_logger* logger, entropy_log_sink* sink) {
    return CApi::guarded([&] { return logger->shared->removeSink(borrowedPointer(sink)); });
}

entropy_status entropy_logger_clear_sinks(entropy_logger* logger) {
    return CApi::guarded([&] { logger->shared->clearSinks(); });
}

entropy_status entropy_logger_set_min_level(entropy_logger* logger, int32_t level) {
    return CApi::guarded([&] { logger->shared->setMinLevel(static_cast<Logging::LogLevel>(level)); });
}

int32_t entropy_logger_min_level(const entropy_logger* logger) {
    return static_cast<int32_t>(logger->shared->getMinLevel());
}

entropy_status entropy_logger_enable_category(entropy_logger* logger, const char* category, uint64_t size,
                                              int32_t enabled) {
    return CApi::guarded([&] { logger->shared->setCategoryEnabled({category, size}, enabled != 0); });
}

int32_t entropy_logger_is_enabled(const entropy_logger* logger, int32_t level, const char* category, uint64_t size) {
    CApi::clearVectorState();
    return logger->shared->isEnabled(static_cast<Logging::LogLevel>(level), {category, size}) ? 1 : 0;
}

entropy_status entropy_logger_log(const entropy_logger* logger, const entropy_log_record* entry) {
    return CApi::guardedWithCallbacks([&] {
        logger->shared->log(static_cast<Logging::LogLevel>(entry->level), {entry->category, entry->category_size},
                            {entry->message, entry->message_size}, {{entry->file, entry->file_size}, entry->line});
    });
}

entropy_status entropy_logger_flush(const entropy_logger* logger) {
    return CApi::guardedWithCallbacks([&] { logger->shared->flush(); });
}

int32_t entropy_log_level_parse(const char* text, uint64_t size) {
    return static_cast<int32_t>(Logging::stringToLogLevel({text, size}));
}
