#pragma once

#include <cstddef>
#include <cstdint>
#include <exception>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <utility>

#include "EntropyObject.h"
#include "IConcurrencyProvider.h"
#include "WorkContractHandle.h"
#include "WorkContractTypes.h"
#include "detail/MoveOnlyWork.h"

struct entropy_group;

namespace EntropyEngine::Core::Concurrency {

/// A fixed number of slots for contracts: tasks that are created, scheduled, and then run once.
///
/// The group has no threads. A WorkService runs its work, or any thread that drains it. Every member is thread-safe
/// except moving and destroying; creating, scheduling, selecting and executing never wait for a task. Each thread's
/// posts start in its order, the main-thread lane is first in, first out, and all sources of work are served in turn.
class WorkContractGroup : public EntropyObject {
public:
    /// Identifies a capacity callback. Removing one twice is harmless.
    enum class CapacityCallback : uint64_t {};

    /// A caller's own position in the group, which selection starts from and advances. Waiting posts come first.
    using Bias = std::optional<std::reference_wrapper<uint64_t>>;

    static constexpr size_t kMaxCapacity = size_t{1} << 24;

    /// Throws std::invalid_argument unless the capacity is between 1 and kMaxCapacity.
    explicit WorkContractGroup(size_t capacity, std::string name = "WorkContractGroup");

    /// Leaves its service, drops waiting work, awaits running work (unless called from it) and tells the provider.
    ~WorkContractGroup() override;

    /// Contracts, handles, callbacks and the place in a service follow the move. `other` is left closed and empty.
    WorkContractGroup(WorkContractGroup&& other);             // NOLINT(performance-noexcept-move-constructor)
    WorkContractGroup& operator=(WorkContractGroup&& other);  // NOLINT(performance-noexcept-move-constructor)
    WorkContractGroup(const WorkContractGroup&) = delete;
    WorkContractGroup& operator=(const WorkContractGroup&) = delete;

    /// Gives an empty handle when the group is full. Throws std::invalid_argument if `work` is empty.
    WorkContractHandle createContract(std::function<void()> work,
                                      ExecutionType executionType = ExecutionType::AnyThread);

    /// Posts work behind the caller's earlier posts. It counts as a contract, or in a full group queues for a slot.
    void post(std::function<void()> work, ExecutionType executionType = ExecutionType::AnyThread);

    /// The same for work that can only be moved, such as a std::packaged_task or a lambda that owns a std::unique_ptr.
    template <Detail::MayBeMoveOnly Callable>
    void post(Callable&& work, ExecutionType executionType = ExecutionType::AnyThread) {
        post(Detail::MoveOnlyWork<Callable>::wrap(std::forward<Callable>(work)), executionType);
    }

    /// These act as the handle's own members do, and treat another group's handle as stale.
    ScheduleResult scheduleContract(const WorkContractHandle& handle);
    ScheduleResult unscheduleContract(const WorkContractHandle& handle);
    void releaseContract(const WorkContractHandle& handle);
    bool isValidHandle(const WorkContractHandle& handle) const noexcept;
    ContractState getContractState(const WorkContractHandle& handle) const noexcept;

    /// Claims a scheduled contract, which the caller must execute or abort. Empty if there is none or when stopped.
    WorkContractHandle selectForExecution(Bias bias = std::nullopt);
    WorkContractHandle selectForMainThreadExecution(Bias bias = std::nullopt);

    /// Runs a selected contract and finishes it. Its slot is free again before the body starts.
    /// Ignores a stale handle; throws std::invalid_argument for a foreign one, std::logic_error for an unselected one.
    void executeContract(const WorkContractHandle& handle);

    /// Frees a selected contract unrun. Treats other handles as executeContract does.
    void abortExecution(const WorkContractHandle& handle);

    /// executeContract leaves these nothing to do. They exist so that code written for EntropyCore compiles.
    void completeExecution(const WorkContractHandle& /*handle*/) noexcept {}
    void completeMainThreadExecution(const WorkContractHandle& /*handle*/) noexcept {}

    /// These run one lane on the caller, work added meanwhile included, and may nest.
    void executeAllBackgroundWork();
    size_t executeAllMainThreadWork();
    size_t executeMainThreadWork(size_t maxContracts);

    /// Blocks until nothing is scheduled or executing; when stopped, until nothing is executing. A worker of the
    /// group's service runs the work meanwhile. Throws std::logic_error inside this group's own work.
    void wait();

    /// Bars selection until resume(). Contracts can still be created and scheduled.
    void stop();
    void resume();
    bool isStopping() const noexcept;

    /// Counts are exact at rest. While work flows they may include contracts that have just moved on.
    size_t capacity() const noexcept;
    size_t activeCount() const noexcept;
    size_t scheduledCount() const noexcept;
    size_t executingCount() const noexcept;
    size_t mainThreadScheduledCount() const noexcept;
    size_t mainThreadExecutingCount() const noexcept;

    /// Whether that lane has a scheduled contract; cheaper than the counts.
    bool hasBackgroundWork() const noexcept;
    bool hasMainThreadWork() const noexcept;

    /// Adds a callback for the freeing thread to call after each run, abort or release that leaves room.
    CapacityCallback addOnCapacityAvailable(std::function<void()> callback);

    /// This and the two setters below await calls of the old callback on other threads, unless called from a callback.
    void removeOnCapacityAvailable(CapacityCallback callback);

    /// Sets, or with null clears, the provider, which the caller owns. Throws std::logic_error while in a service.
    void setConcurrencyProvider(IConcurrencyProvider* provider);
    IConcurrencyProvider* getConcurrencyProvider() const;

    /// Sets, or with null clears, a callback that schedules whatever is due and returns how much that was.
    /// It names no deadline, so a service's workers call it every 10 ms. A call counts as the group's running work.
    void setTimedDeferralCallback(std::function<size_t()> callback);

    /// Calls that callback, and wakes due nodes and timers that use this group. Returns the number scheduled.
    size_t checkTimedDeferrals();

    /// Receives what contracts and callbacks throw. Null restores the default, which logs it.
    void setErrorHandler(std::function<void(std::exception_ptr)> handler);

    /// This group for the functions of the C API. It is lent, and lasts as long as this object.
    entropy_group* nativeHandle() noexcept { return reinterpret_cast<entropy_group*>(this); }

    const std::string& name() const noexcept;
    const char* className() const override { return "WorkContractGroup"; }
    std::string toString() const override;
    std::string debugString() const override;

private:
    friend const std::shared_ptr<GroupCore>& coreOf(const WorkContractGroup& group) noexcept;

    int64_t contractOf(const WorkContractHandle& handle) const noexcept;
    int64_t selectedContractOf(const WorkContractHandle& handle) const;
    WorkContractHandle select(ExecutionType lane, Bias bias);
    void takeOver(WorkContractGroup& other);
    void destroy() noexcept;

    std::shared_ptr<GroupCore> _core;  // never null; handles and workers share it
};

}  // namespace EntropyEngine::Core::Concurrency
