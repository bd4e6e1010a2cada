// A timeout that is cancelled, a poll on the workers, and a frame timer on the main thread.
#include "TimerService.h"

#include <atomic>
#include <chrono>
#include <iostream>
#include <memory>

#include "EntropyServiceRegistry.h"

using namespace EntropyEngine::Core;
using namespace EntropyEngine::Core::Concurrency;

int main() {
    std::atomic<int> polls{0};
    std::atomic<bool> timedOut{false};
    int frames = 0;

    EntropyServiceRegistry services;
    auto workService = std::make_shared<WorkService>(2);
    auto timerService = std::make_shared<TimerService>();
    services.registerService<WorkService>(workService);
    services.registerService<TimerService>(timerService);
    services.loadAll();
    timerService->setWorkService(workService.get());
    services.startAll();

    auto& timers = services.get<TimerService>();  // NOLINT(readability-qualified-auto): as programs write it
    auto timeout = timers->scheduleTimer(std::chrono::minutes(2), [&] { timedOut = true; });
    auto poll = timers->scheduleTimer(std::chrono::milliseconds(5), [&] { ++polls; }, true);
    auto frame =
        timers->scheduleTimer(std::chrono::milliseconds(16), [&] { ++frames; }, true, ExecutionType::MainThread);

    while ((frames < 3 || polls < 3) && !timedOut) {
        timerService->processReadyTimers();
        workService->waitForMainThreadWork(std::chrono::seconds(1));
        workService->executeMainThreadWork();
    }
    frame.invalidate();
    timeout.invalidate();
    const size_t left = timers->getActiveTimerCount();
    std::cout << frames << " frames, " << polls << " polls, " << left << " timer left\n";

    services.stopAll();
    services.unloadAll();
    return !timedOut && left == 1 && !poll.isValid() ? 0 : 1;
}
