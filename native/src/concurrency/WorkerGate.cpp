#include "concurrency/WorkerGate.h"

#include <algorithm>
#include <mutex>
#include <utility>

#include "concurrency/ServiceCore.h"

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
    gate->_nativeGate.store(nullptr);
    return gate;
}

void WorkerGate::Recycle::operator()(WorkerGate* gate) const noexcept {
    SpareGates& spares = spareGates();
    const std::lock_guard lock(spares.mutex);
    gate->_nextSpare = spares.first;
    spares.first = gate;
}

WorkerGate::Berth& WorkerGate::openFor(uint32_t count, std::weak_ptr<ServiceCore> service, HostCallback host) {
    const std::lock_guard lock(_mutex);
    Berth& first = enrol();
    _service = std::move(service);
    _host = host;
    _unstarted = count - 1;
    workersNotWaiting.store(count);
    _workers.fetch_add(_unstarted * kSleeping + kSearching);
    open.store(true);
    return first;
}

WorkerGate::Berth& WorkerGate::enrol() {
    auto free = std::find_if(_berths.begin(), _berths.end(), [](const auto& berth) { return !berth->isTaken; });
    if (free == _berths.end()) {
        free = _berths.insert(free, std::make_unique<Berth>());
        (*free)->gate = this;
        (*free)->number = static_cast<uint32_t>(_berths.size() - 1);
    }
    (*free)->isTaken = true;
    _alive.fetch_add(1);
    return **free;
}

WorkerGate::Berth& WorkerGate::enrolUnstarted() {
    Berth& berth = enrol();
    --_unstarted;
    _workers.fetch_add(kSearching - kSleeping);
    return berth;
}

WorkerGate::Berth* WorkerGate::enrolAnother() {
    const std::lock_guard lock(_mutex);
    return _unstarted > 0 ? &enrolUnstarted() : nullptr;
}

void WorkerGate::pairWith(WorkerGate& native) {
    if (!_relay) _relay = std::make_unique<HostRelay>();
    _nativeGate.store(&native);
}

void WorkerGate::shut() noexcept {
    const std::lock_guard lock(_mutex);
    open.store(false);
    _workers.fetch_sub(std::exchange(_unstarted, 0) * kSleeping);
    _surplus.store(0);
    _service.reset();
}

void WorkerGate::resizeBy(int32_t change) noexcept {
    const std::lock_guard lock(_mutex);
    const int64_t spare = int64_t{_unstarted} - _surplus.load() + change;
    const auto unstarted = static_cast<uint32_t>(std::max<int64_t>(spare, 0));
    const uint32_t added = unstarted - std::exchange(_unstarted, unstarted);  // wraps around to subtract
    _surplus.store(static_cast<uint32_t>(std::max<int64_t>(-spare, 0)));
    workersNotWaiting.fetch_add(added);
    _workers.fetch_add(added * kSleeping);
}

void WorkerGate::leave(Berth& berth) noexcept {
    const std::lock_guard lock(_mutex);
    vacate(berth);
}

bool WorkerGate::leaveIfSurplus(Berth& berth) noexcept {
    const std::lock_guard lock(_mutex);
    const bool isSurplus = hasSurplus();
    if (isSurplus) vacate(berth);
    return isSurplus;
}

void WorkerGate::vacate(Berth& berth) noexcept {
    const bool mayBeReplaced = open.load() && !hasSurplus();
    if (hasSurplus()) {
        _surplus.fetch_sub(1);
        workersNotWaiting.fetch_sub(1);
    }
    _unstarted += mayBeReplaced ? 1 : 0;
    _workers.fetch_add((mayBeReplaced ? kSleeping : 0) - kSearching);
    berth.isTaken = false;
    _alive.fetch_sub(1);
}

void WorkerGate::rouse(Berth& berth) noexcept {
    Berth** link = &_latestSleeper;
    while (*link != &berth) link = &(*link)->nextSleeper;
    *link = berth.nextSleeper;
    _workers.fetch_add(kSearching - kSleeping);
    berth.asleep.store(false);
}

void WorkerGate::wakeSleeper(std::unique_lock<std::mutex>& lock, LeftToHost* left) noexcept {
    Berth* berth = _latestSleeper;
    if (berth->watches.load() && berth->nextSleeper != nullptr) berth = berth->nextSleeper;
    berth->calledAt.store(steadyNow(), std::memory_order_relaxed);
    rouse(*berth);
    const HostCallback host = _host;
    lock.unlock();
    if (host && left != nullptr && left->context == host.context) {
        left->worker = static_cast<int32_t>(berth->number);
    } else if (host) {
        host(kUnparkWorker, berth->number);
    } else {
        berth->bell.release(1);
    }
}

void WorkerGate::wakeOneOrPass() noexcept {
    HostRelay* const through = relay();
    if (through == nullptr) return wakeOne();
    if (_wakeIsPassed.exchange(true)) return;
    const auto wake = [this] {
        _wakeIsPassed.store(false);
        wakeOneFromHost();
    };
    if (!through->pass(wake)) wake();
}

void WorkerGate::wakeOneOfEachKind() noexcept {
    if (WorkerGate* native = nativeGate()) native->wakeOneIfNeeded();
    wakeOneIfNeeded();
}

void WorkerGate::wakeOne(LeftToHost* left) noexcept {
    std::unique_lock lock(_mutex);
    if (!needsWake(_workers.load())) return;
    if (_latestSleeper != nullptr) return wakeSleeper(lock, left);
    Berth* berth = nullptr;
    try {
        berth = &enrolUnstarted();
    } catch (const std::bad_alloc&) {
        return;  // the work is left to those that run
    }
    const std::shared_ptr<ServiceCore> service = _service.lock();  // it shuts the gate before it dies
    lock.unlock();
    if (service->tryLaunch(*berth)) return;
    // Posters may have relied on this searcher, while another worker went to sleep.
    std::unique_lock again(_mutex);
    if (_latestSleeper != nullptr) wakeSleeper(again);
}

bool WorkerGate::wakeOneQuietly(LeftToHost& left) noexcept {
    std::unique_lock lock(_mutex);
    if (!needsWake(_workers.load())) return true;
    if (_latestSleeper == nullptr || (_host && _host.context != left.context)) return false;
    wakeSleeper(lock, &left);
    return true;
}

void WorkerGate::wakeAll() noexcept {
    for (std::unique_lock lock(_mutex); _latestSleeper != nullptr; lock.lock()) wakeSleeper(lock);
}

void WorkerGate::beginSleep(Berth& berth) noexcept {
    const std::lock_guard lock(_mutex);
    berth.nextSleeper = std::exchange(_latestSleeper, &berth);
    berth.calledAt.store(kNever, std::memory_order_relaxed);
    berth.asleep.store(true, std::memory_order_relaxed);
    _workers.fetch_add(kSleeping - kSearching);
}

void WorkerGate::cancelSleep(Berth& berth) noexcept {
    if (!berth.asleep.load()) return;
    const std::lock_guard lock(_mutex);
    if (berth.asleep.load()) rouse(berth);
}

WorkerGate::Nap WorkerGate::beginNap(Berth& berth, Deadline limit) noexcept {
    _sleeps.fetch_add(1, std::memory_order_relaxed);
    const Deadline earliest = _earliest.load();
    if (!bringForward(_watched, earliest)) return {.alarm = limit, .end = limit};
    berth.watches.store(true);
    if (earliest >= limit) return {.watched = earliest, .alarm = limit, .end = limit};
    const Deadline now = steadyNow();
    const Deadline alarm = earliest - _oversleep.leadFor(earliest - now);
    setPunctualWakeUps(true);
    return {.watched = earliest, .alarm = alarm, .end = earliest, .isPunctual = true, .measures = alarm > now};
}

bool WorkerGate::tryEndNap(Berth& berth, const Nap& nap) noexcept {
    if (berth.asleep.load()) {
        if (nap.alarm == kNever) return false;
        const Deadline now = steadyNow();
        if (now < nap.alarm) return false;
        if (nap.measures) _oversleep.record(now - nap.alarm);
        while (berth.asleep.load() && steadyNow() < nap.end) relaxProcessor();
    }
    if (nap.isPunctual) setPunctualWakeUps(false);
    if (Deadline watched = nap.watched; watched != kNever) {
        berth.watches.store(false);
        _watched.compare_exchange_strong(watched, kNever);
    }
    cancelSleep(berth);
    return true;
}

void WorkerGate::wakeAt(Deadline deadline) noexcept {
    if (WorkerGate* native = nativeGate()) native->wakeAt(deadline);
    if (bringForward(_earliest, deadline) && deadline < _watched.load()) wakeOneIfNeeded();
}

bool WorkerGate::takeDueDeadline(Deadline now) noexcept {
    for (Deadline earliest = _earliest.load(); earliest <= now;) {
        if (_earliest.compare_exchange_weak(earliest, kNever)) return true;
    }
    return false;
}

}  // namespace EntropyEngine::Core::Concurrency
