#pragma once

#include <chrono>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

#include "WorkContractGroup.h"

namespace EntropyEngine::Core::Concurrency {

/// A countdown whose wait gives up, so that a lost task fails its test instead of hanging it.
class Countdown {
public:
    explicit Countdown(int count = 1) : _count(count) {}

    void arrive() {
        const std::lock_guard lock(_mutex);
        if (--_count == 0) _reached.notify_all();
    }

    bool await(std::chrono::milliseconds timeout = std::chrono::seconds(60)) {
        std::unique_lock lock(_mutex);
        return _reached.wait_for(lock, timeout, [this] { return _count <= 0; });
    }

private:
    std::mutex _mutex;
    std::condition_variable _reached;
    int _count;
};

inline void onThreads(int count, const std::function<void(int)>& body) {
    std::vector<std::thread> threads;
    threads.reserve(static_cast<size_t>(count));
    for (int i = 0; i < count; ++i) threads.emplace_back(body, i);
    for (std::thread& thread : threads) thread.join();
}

/// Active, scheduled, executing, and the main lane's scheduled and executing.
inline std::vector<size_t> countsOf(const WorkContractGroup& group) {
    return {group.activeCount(), group.scheduledCount(), group.executingCount(), group.mainThreadScheduledCount(),
            group.mainThreadExecutingCount()};
}

inline std::vector<size_t> noContracts() {
    return {0, 0, 0, 0, 0};
}

}  // namespace EntropyEngine::Core::Concurrency
