#include "concurrency/WorkerGate.h"

#include <mutex>

namespace EntropyEngine::Core::Concurrency {
namespace {

struct SpareGates {
    std::mutex mutex;
    WorkerGate* first = nullptr;
};

SpareGates& spareGates() {
    static auto* const spares = new SpareGates;
    return *spares;
}

}  // namespace

WorkerGate::Lease WorkerGate::lease() {
    SpareGates& spares = spareGates();
    const std::lock_guard lock(spares.mutex);
    if (spares.first == nullptr) return Lease(new WorkerGate);
    Lease gate(spares.first);
    spares.first = gate->_nextSpare;
    gate->_earliest.store(kNever);
    gate->_sleeps.store(0);
    return gate;
}

void WorkerGate::Recycle::operator()(WorkerGate* gate) const noexcept {
    SpareGates& spares = spareGates();
    const std::lock_guard lock(spares.mutex);
    gate->_nextSpare = spares.first;
    spares.first = gate;
}

void WorkerGate::wakeOneIfNeeded() noexcept {
    for (uint64_t workers = _workers.load(); needsWake(workers);) {
        if (_workers.compare_exchange_weak(workers, workers - kSleeping + kSearching)) {
            _wakeUps.release(1);
            return;
        }
    }
}

void WorkerGate::wakeAll() noexcept {
    for (uint64_t workers = _workers.load(); workers >= kSleeping;) {
        const uint64_t sleepers = workers / kSleeping;
        if (_workers.compare_exchange_weak(workers, workers % kSleeping + sleepers * kSearching)) {
            _wakeUps.release(static_cast<uint32_t>(sleepers));
            return;
        }
    }
}

void WorkerGate::cancelSleep() noexcept {
    for (uint64_t workers = _workers.load(); workers >= kSleeping;) {
        if (_workers.compare_exchange_weak(workers, workers - kSleeping + kSearching)) return;
    }
    // A waker has already counted this worker as searching, and its token is on the way.
    _wakeUps.acquire(kNever);
}

void WorkerGate::sleep(Deadline limit) noexcept {
    _sleeps.fetch_add(1);
    Deadline earliest = _earliest.load();
    const bool watching = bringForward(_watched, earliest);
    const bool woken = watching && earliest < limit ? awaitPunctually(earliest) : _wakeUps.acquire(limit);
    if (watching) _watched.compare_exchange_strong(earliest, kNever);
    if (!woken) cancelSleep();
}

bool WorkerGate::awaitPunctually(Deadline deadline) noexcept {
    const Deadline start = steadyNow();
    const Deadline alarm = deadline - _oversleep.leadFor(deadline - start);
    if (_wakeUps.acquire(alarm)) return true;
    Deadline now = steadyNow();
    if (alarm > start) _oversleep.record(now - alarm);
    for (; now < deadline; now = steadyNow()) {
        if (_wakeUps.acquire(now)) return true;
        relaxProcessor();
    }
    return false;
}

void WorkerGate::wakeAt(Deadline deadline) noexcept {
    if (bringForward(_earliest, deadline) && deadline < _watched.load()) wakeOneIfNeeded();
}

bool WorkerGate::takeDueDeadline(Deadline now) noexcept {
    for (Deadline earliest = _earliest.load(); earliest <= now;) {
        if (_earliest.compare_exchange_weak(earliest, kNever)) return true;
    }
    return false;
}

}  // namespace EntropyEngine::Core::Concurrency
