#include "timer/TimerCore.h"

#include <array>
#include <cassert>
#include <stdexcept>
#include <string>
#include <utility>

#include "monitor/Slice.h"

namespace EntropyEngine::Core::Timers {

using Concurrency::ExecutionType;
using Concurrency::GroupCore;
using NodeState = TimerNode::State;

static_assert(TimerSlab::kBytesPerTimer <= 128);

namespace {

std::pair<ExecutionType, Concurrency::Source> destinationOf(const TimerNode& node) noexcept {
    return {node.onMainThread ? ExecutionType::MainThread : ExecutionType::AnyThread,
            node.isHosted ? Concurrency::Source::HostTimers : Concurrency::Source::NativeTimers};
}

}  // namespace

std::shared_ptr<TimerCore> TimerCore::create(std::shared_ptr<GroupCore> group, Clock clock, HostCallback host) {
    // A worker in the hook counts as searching, so that nobody wakes another. It must get back to work soon.
    constexpr size_t kTimersPerCheck = 256;
    auto core = std::make_shared<TimerCore>(std::move(group), std::move(clock), host);
    const std::weak_ptr<TimerCore> weak = core;
    Concurrency::GroupHooks& hooks = core->_group->hooks();
    const uint64_t deferralHook = hooks.deferrals.add([weak] {
        const auto self = weak.lock();
        return self && !self->_clock ? self->wakeDue(kTimersPerCheck) : 0;
    });
    const uint64_t countHook = hooks.queuedElsewhere.add([weak](uint64_t queued) {
        const auto self = weak.lock();
        return self ? self->correctQueued(queued) : queued;
    });
    const uint64_t closedHook = hooks.closed.add([weak] {
        if (const auto self = weak.lock()) self->close();
    });
    core->_deferralHook.store(deferralHook);
    core->_countHook.store(countHook);
    core->_closedHook.store(closedHook);
    if (core->_group->isClosed()) throw std::logic_error("group '" + core->_group->name() + "' is closed");
    return core;
}

TimerCore::TimerCore(std::shared_ptr<GroupCore> group, Clock clock, HostCallback host)
    : _group(std::move(group)), _clock(std::move(clock)), _origin(_clock ? _clock() : 0), _host(host) {}

Deadline TimerCore::now() const {
    if (!_clock) return Concurrency::steadyNow();
    // Unsigned, because a clock may wrap as System.nanoTime does.
    return std::max<Deadline>(0,
                              static_cast<Deadline>(static_cast<uint64_t>(_clock()) - static_cast<uint64_t>(_origin)));
}

std::unique_lock<BriefLock> TimerCore::acquire(Patience patience) const noexcept {
    if (patience == Patience::Wait) return std::unique_lock(_lock);
    return {_lock, std::try_to_lock};
}

TimerId TimerCore::set(const Request& request, Body body) {
    if (!body) throw std::invalid_argument("the work function is empty");
    bool isEarliest = false;
    const TimerId id = add(request, &body, isEarliest);
    if (isEarliest) announce();
    return id;
}

TimerId TimerCore::setForHost(const Request& request, bool& isEarliest) {
    return add(request, nullptr, isEarliest);
}

TimerId TimerCore::add(const Request& request, Body* body, bool& isEarliest) {
    if (request.delay < 0) {
        throw std::invalid_argument("a timer's delay must not be negative, but is " + std::to_string(request.delay) +
                                    " ns");
    }
    if (!isValid(request)) {
        throw std::invalid_argument("a repeating timer's interval must be positive, but is " +
                                    std::to_string(request.period) + " ns");
    }
    if (request.lane != ExecutionType::AnyThread && request.lane != ExecutionType::MainThread) {
        throw std::invalid_argument("the execution type is neither AnyThread nor MainThread");
    }
    const Deadline deadline = later(request.start != kNone ? request.start : now(), request.delay);
    const std::lock_guard lock(_lock);
    if (_closed || _sealed) throw std::logic_error("the timers have been stopped");
    if (refuses(request)) throw std::logic_error("the timers are shutting down, and take no repeating one");
    if (_slab.isFull()) _slab.grow();
    const TimerNode& node = arm(request, deadline, body == nullptr, isEarliest);
    if (body != nullptr) _slab.bodyOf(node).swap(*body);
    return node.id;
}

void TimerCore::announce() noexcept {
    if (!_clock) _group->wakeAt(_earliest.load(std::memory_order_acquire));
}

int64_t TimerCore::cancel(TimerId id, Patience patience) noexcept {
    Body dropped;  // dies after the lock is gone
    const auto lock = acquire(patience);
    if (!lock) return kBusy;
    TimerNode* node = _slab.find(id);
    if (node == nullptr || node->state == NodeState::Cancelled) return kWasOver;
    if (node->state == NodeState::Running) {
        node->state = NodeState::Cancelled;
        --_active;
        return node->repeat == Repeat::Never ? kWasOver : kWasRepeatingNow;
    }
    if (!node->isHosted) {
        if (patience == Patience::None) return kBusy;
        dropped.swap(_slab.bodyOf(*node));
    }
    if (node->state == NodeState::Waiting) {
        _wheel->remove(*node);
    } else {
        ++_cancelledInGroup;
    }
    end(*node);
    return kWasPending;
}

TimerId TimerCore::hostedAt(size_t slot) const noexcept {
    const std::lock_guard lock(_lock);
    if (slot >= _slab.slotCount()) return kNone;
    const TimerNode& node = _slab.at(slot);
    return node.isHosted && node.state != NodeState::Free && node.state != NodeState::Cancelled ? node.id : kNone;
}

void TimerCore::seal() noexcept {
    const std::lock_guard lock(_lock);
    _sealed = true;
}

void TimerCore::refuseRepeats() noexcept {
    const std::lock_guard lock(_lock);
    _refusesRepeats = true;
}

void TimerCore::endRepeats() noexcept {
    for (size_t slot = 0;; ++slot) {
        std::unique_lock lock(_lock);
        if (slot >= _slab.slotCount()) return;
        const TimerNode& node = _slab.at(slot);
        const TimerId id = node.state != NodeState::Free && node.repeat != Repeat::Never ? node.id : kNone;
        lock.unlock();
        if (id != kNone) cancel(id);
    }
}

void TimerCore::end(TimerNode& node) noexcept {
    if (node.state != NodeState::Cancelled) --_active;
    _slab.release(node);
}

// Posting under the lock keeps the order. The posts are announced outside it, as that calls back.
size_t TimerCore::wakeDue(size_t limit) {
    constexpr uint64_t kRetryWithoutMemory = 1'000'000;
    const Deadline time = now();
    std::array<std::pair<ExecutionType, Concurrency::Source>, 64> posted{};
    size_t woken = 0;
    bool hasMemory = true;
    for (size_t count = posted.size(); count == posted.size(); woken += count) {
        std::unique_lock lock(_lock);
        if (_closed) break;
        for (count = 0; count < posted.size() && woken + count < limit; ++count) {
            TimerNode* node = _wheel->takeDue(time);
            if (node == nullptr) break;
            hasMemory = postDue(*node);
            if (!hasMemory) break;
            posted[count] = destinationOf(*node);
        }
        _earliest.store(_wheel->earliest(), std::memory_order_release);
        lock.unlock();
        for (size_t i = 0; i < count; ++i) _group->announce(posted[i].first, posted[i].second);
    }
    if (hasMemory) {
        announce();
    } else {
        _group->wakeAt(Concurrency::deadlineAfter(kRetryWithoutMemory));
    }
    return woken;
}

// Without memory the timer goes back into the wheel. A closed group refuses it, and then closes this core too.
bool TimerCore::postDue(TimerNode& node) noexcept {
    try {
        Concurrency::Work work = Concurrency::HostCall{_host, kRun, node.id};
        if (!node.isHosted) work = [self = shared_from_this(), id = node.id] { self->runNative(id); };
        const auto [lane, source] = destinationOf(node);
        _group->queues().of(source, lane).push(work);
    } catch (const std::bad_alloc&) {
        _wheel->insert(node);
        return false;
    }
    node.state = NodeState::Due;
    return true;
}

uint64_t TimerCore::correctQueued(uint64_t queued) const noexcept {
    const std::lock_guard lock(_lock);
    if (_closed) return queued;
    // `queued` was read earlier, and may lack a cancelled timer that has been claimed and not yet looked up.
    return queued - std::min(queued, _cancelledInGroup) + (_clock ? 0 : _wheel->countDue(Concurrency::steadyNow()));
}

TimerNode* TimerCore::start(TimerId id) noexcept {
    TimerNode* node = _slab.find(id);
    if (node != nullptr) {
        assert(node->state == NodeState::Due);
        node->state = NodeState::Running;
    } else if (!_closed) {
        assert(_cancelledInGroup > 0);
        --_cancelledInGroup;
    }
    return node;
}

void TimerCore::runNative(TimerId id) noexcept {
    Body body;  // out of the slab while it runs, as it may close the core
    std::unique_lock lock(_lock);
    const TimerNode* node = start(id);
    if (node == nullptr) return;
    const bool repeats = node->repeat != Repeat::Never;
    body.swap(_slab.bodyOf(*node));
    lock.unlock();
    Trace::traced(Trace::Category::Timer, "timer", [&] { _group->hooks().callGuarded("a timer", body); });
    if (repeats) {
        repeatOrEnd(id, &body);
    } else {
        body = nullptr;
        finish(id, Patience::Wait);
    }
}

int64_t TimerCore::begin(TimerId id, Patience patience) noexcept {
    const auto lock = acquire(patience);
    if (!lock) return kBusy;
    return start(id) != nullptr ? 1 : 0;
}

int64_t TimerCore::finish(TimerId id, Patience patience) noexcept {
    {
        const auto lock = acquire(patience);
        if (!lock) return kBusy;
        TimerNode* node = _slab.find(id);
        if (node == nullptr) return 0;
        if (node->repeat == Repeat::Never || node->state == NodeState::Cancelled) {
            end(*node);
            return 0;
        }
    }
    if (patience == Patience::None) return kBusy;
    return repeatOrEnd(id, nullptr) ? 1 : 0;
}

bool TimerCore::repeatOrEnd(TimerId id, Body* body) noexcept {
    Deadline time = 0;
    _group->hooks().callGuarded("a timer clock", [&] { time = now(); });
    std::unique_lock lock(_lock);
    TimerNode* node = _slab.find(id);
    if (node == nullptr) return false;
    if (node->state == NodeState::Cancelled) {
        end(*node);
        return false;
    }
    if (body != nullptr) _slab.bodyOf(*node).swap(*body);
    const bool isEarliest = await(*node, nextDeadline(*node, std::max(time, node->deadline)));
    lock.unlock();
    if (isEarliest) announce();
    return true;
}

Deadline TimerCore::nextDeadline(const TimerNode& node, Deadline now) noexcept {
    if (node.repeat == Repeat::CatchUp) return later(node.deadline, node.period);
    if (node.repeat == Repeat::AfterDelay) return later(now, node.period);
    return later(now - (now - node.deadline) % node.period, node.period);
}

bool TimerCore::isActive(TimerId id) const noexcept {
    const std::lock_guard lock(_lock);
    const TimerNode* node = _slab.find(id);
    return node != nullptr && node->state != NodeState::Cancelled;
}

size_t TimerCore::activeCount() const noexcept {
    const std::lock_guard lock(_lock);
    return _active;
}

size_t TimerCore::slotCount() const noexcept {
    const std::lock_guard lock(_lock);
    return _slab.slotCount();
}

void TimerCore::close() noexcept {
    TimerSlab dropped;  // dies after the lock is gone
    {
        const std::lock_guard lock(_lock);
        if (std::exchange(_closed, true)) return;
        _active = 0;
        _wheel.reset();
        _earliest.store(kNever, std::memory_order_relaxed);
        _slab.swap(dropped);
    }
    _group->hooks().deferrals.remove(_deferralHook.load());
    _group->hooks().queuedElsewhere.remove(_countHook.load());
    _group->hooks().closed.remove(_closedHook.load());
}

}  // namespace EntropyEngine::Core::Timers
