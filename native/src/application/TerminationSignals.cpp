#include "application/TerminationSignals.h"

#include <array>
#include <atomic>
#include <csignal>
#include <cstdlib>

namespace EntropyEngine::Core {
namespace {

// Shared with the handler, so lock-free; all seq_cst.
std::atomic<LoopControl*> signalledLoop{nullptr};  // not owned
std::atomic<uint32_t> firstSignals{0};             // numbers each first signal, from 1
std::atomic<uint32_t> pendingSignal{0};            // the number of the one not yet dismissed, or 0

void onTerminationSignal([[maybe_unused]] int number) {
#ifdef _WIN32
    std::signal(number, onTerminationSignal);  // the C runtime has just reset it
#endif
    if (pendingSignal.exchange(++firstSignals) != 0) {
        std::_Exit(1);
    }
    signalledLoop.load()->requestTermination();
}

#ifdef _WIN32

constexpr std::array kTerminationSignals{SIGINT, SIGTERM, SIGBREAK};
using Disposition = void (*)(int);

Disposition takeSignal(int number) noexcept {
    return std::signal(number, onTerminationSignal);
}

void restoreSignal(int number, const Disposition& previous) noexcept {
    std::signal(number, previous);
}

#else

constexpr std::array kTerminationSignals{SIGINT, SIGTERM, SIGHUP, SIGQUIT};
using Disposition = struct sigaction;

Disposition takeSignal(int number) noexcept {
    Disposition previous{};
    sigaction(number, nullptr, &previous);
    if (previous.sa_handler != SIG_IGN) {  // nohup and background jobs ask for a signal to stay ignored
        Disposition ours{};
        ours.sa_handler = onTerminationSignal;
        ours.sa_flags = SA_RESTART;
        sigemptyset(&ours.sa_mask);
        sigaction(number, &ours, nullptr);
    }
    return previous;
}

void restoreSignal(int number, const Disposition& previous) noexcept {
    sigaction(number, &previous, nullptr);
}

#endif

std::array<Disposition, kTerminationSignals.size()> previousDispositions;

}  // namespace

TerminationSignals::TerminationSignals(LoopControl& control, std::chrono::milliseconds deadline) {
    signalledLoop.store(&control);
    dismiss();
    _keeper = std::thread([this, deadline] { keepDeadline(deadline); });
    for (size_t i = 0; i < kTerminationSignals.size(); ++i) {
        previousDispositions[i] = takeSignal(kTerminationSignals[i]);
    }
}

TerminationSignals::~TerminationSignals() {
    for (size_t i = 0; i < kTerminationSignals.size(); ++i) {
        restoreSignal(kTerminationSignals[i], previousDispositions[i]);
    }
    {
        const std::lock_guard lock(_mutex);
        _over = true;
    }
    _ended.notify_one();
    _keeper.join();
}

void TerminationSignals::dismiss() noexcept {
    pendingSignal.store(0);
}

void TerminationSignals::keepDeadline(std::chrono::milliseconds deadline) {
    uint32_t timed = 0;
    LoopControl::Clock::time_point since;
    std::unique_lock lock(_mutex);
    while (!_ended.wait_for(lock, LoopControl::kLongestSleep, [this] { return _over; })) {
        const auto now = LoopControl::Clock::now();
        if (const uint32_t pending = pendingSignal.load(); pending != timed) {
            timed = pending;
            since = now;
        }
        if (timed != 0 && std::chrono::floor<std::chrono::milliseconds>(now - since) >= deadline) {
            std::_Exit(1);
        }
    }
}

}  // namespace EntropyEngine::Core
