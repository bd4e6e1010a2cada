#pragma once

#include <memory>
#include <mutex>
#include <string>
#include <utility>
#include <vector>

#include "Logger.h"

namespace EntropyEngine::Core::Testing {

using Lines = std::vector<std::string>;

/// Keeps each entry as `LEVEL category message`.
class RecordingSink : public Logging::ILogSink {
public:
    void write(const Logging::LogEntry& entry) override {
        const std::lock_guard lock(_mutex);
        _lines.emplace_back(Logging::logLevelToString(entry.level));
        _lines.back().append(" ").append(entry.category).append(" ").append(entry.message);
    }

    Lines take() {
        const std::lock_guard lock(_mutex);
        return std::exchange(_lines, {});
    }

private:
    std::mutex _mutex;
    Lines _lines;
};

/// Sends the global log to a RecordingSink for as long as it lives.
class CapturedLog {
public:
    CapturedLog() {
        auto logger = std::make_unique<Logging::Logger>("Captured");
        logger->addSink(_sink);
        Logging::Logger::setGlobal(std::move(logger));
    }
    CapturedLog(const CapturedLog&) = delete;
    CapturedLog& operator=(const CapturedLog&) = delete;
    ~CapturedLog() { Logging::Logger::setGlobal({std::shared_ptr<void>(), _previous}); }

    Lines take() { return _sink->take(); }

private:
    Logging::Logger* _previous = &Logging::Logger::global();
    std::shared_ptr<RecordingSink> _sink = std::make_shared<RecordingSink>();
};

}  // namespace EntropyEngine::Core::Testing
