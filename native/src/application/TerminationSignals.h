#pragma once

#include <chrono>
#include <condition_variable>
#include <mutex>
#include <thread>

#include "application/LoopControl.h"

namespace EntropyEngine::Core {

/// Handles the termination signals for as long as it lives; only one may exist at a time.
///
/// The first signal requests termination. A second, or the deadline, ends the process with code 1. A handler may not
/// wake a thread portably, so the thread that keeps the deadline looks for a signal every kLongestSleep.
class TerminationSignals {
public:
    /// `control` must live as long as the process, as a handler may still be running after destruction.
    TerminationSignals(LoopControl& control, std::chrono::milliseconds deadline);
    TerminationSignals(const TerminationSignals&) = delete;
    TerminationSignals& operator=(const TerminationSignals&) = delete;
    ~TerminationSignals();

    /// Cancels the deadline, and makes the next signal a first one again.
    static void dismiss() noexcept;

private:
    void keepDeadline(std::chrono::milliseconds deadline);

    std::mutex _mutex;  // guards _over
    std::condition_variable _ended;
    bool _over = false;
    std::thread _keeper;
};

}  // namespace EntropyEngine::Core
