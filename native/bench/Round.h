#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <cstddef>
#include <cstdint>
#include <mutex>
#include <stdexcept>
#include <string>
#include <vector>

/// The work that every side gets, as in src/jmh: tasks that each increment their own padded cell and count a latch
/// down. Like Java's CountDownLatch, and unlike std::latch, this one sleeps without spinning and has a timeout.
class Round {
public:
    static constexpr size_t kTasks = 1024;

    struct Task {
        Round* round;
        size_t index;

        void operator()() const { round->run(index); }
    };

    Task task(size_t index) { return {this, index}; }

    void begin() {
        _left.store(kTasks, std::memory_order_relaxed);  // published to the tasks by whatever hands them over
        ++_rounds;
    }

    void await() {
        std::unique_lock lock(_mutex);
        if (!_done.wait_for(lock, std::chrono::minutes(1), [this] { return _left.load() == 0; })) {
            throw std::runtime_error(std::to_string(_left.load()) + " tasks did not run");
        }
    }

    /// Throws unless every task ran exactly once in every round.
    void verify() const {
        for (const Cell& cell : _cells) {
            if (cell.runs != _rounds) {
                throw std::runtime_error("a task ran " + std::to_string(cell.runs) + " times in " +
                                         std::to_string(_rounds) + " rounds");
            }
        }
    }

private:
    struct alignas(128) Cell {
        uint64_t runs = 0;
    };

    void run(size_t index) {
        ++_cells[index].runs;
        if (_left.fetch_sub(1) == 1) {
            _mutex.lock();  // the waiter is now either asleep or yet to look
            _mutex.unlock();
            _done.notify_one();
        }
    }

    std::vector<Cell> _cells{kTasks};
    uint64_t _rounds = 0;
    alignas(128) std::atomic<size_t> _left = 0;
    std::mutex _mutex;
    std::condition_variable _done;
};
