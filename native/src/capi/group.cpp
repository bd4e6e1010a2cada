#include "WorkStatistics.h"
#include "capi/Concurrency.h"
#include "capi/Guard.h"
#include "capi/MemoryReserve.h"
#include "concurrency/ContractRun.h"
#include "concurrency/HelpingWait.h"
#include "concurrency/RunningScope.h"
#include "concurrency/ServiceCore.h"
#include "concurrency/Worker.h"
#include "entropy/host/queue.h"

using namespace EntropyEngine::Core;
using namespace EntropyEngine::Core::CApi;
using namespace EntropyEngine::Core::Concurrency;

static_assert(ENTROPY_NO_CONTRACT == kNoContract && ENTROPY_GROUP_MAX_CAPACITY == WorkContractGroup::kMaxCapacity);
static_assert(ENTROPY_GROUP_RUN_TASKS == GroupCore::RunTasks && ENTROPY_GROUP_KEEP_TASK == GroupCore::KeepTask &&
              ENTROPY_GROUP_KEPT_TASK == GroupCore::KeptTask &&
              ENTROPY_GROUP_MEMBERSHIP_CHANGED == GroupCore::MembershipChanged);
static_assert(ENTROPY_QUEUE_OF_MAIN_LANE == GroupQueues::kOfMainLane && ENTROPY_QUEUE_OF_POOL == GroupQueues::kOfPool &&
              ENTROPY_FIRST_VIRTUAL_QUEUE == GroupQueues::kFirstVirtual &&
              ENTROPY_VIRTUAL_QUEUES == GroupQueues::kVirtualQueues);
static_assert(ENTROPY_SIGNAL_EPOCH == offsetof(GroupCore::Signals, epoch) &&
              ENTROPY_SIGNAL_WAKE_WORD == offsetof(GroupCore::Signals, wakeWord));
static_assert(ENTROPY_STEP_END == static_cast<int>(HostStep::Kind::End) &&
              ENTROPY_STEP_TASKS == static_cast<int>(HostStep::Kind::Tasks) &&
              ENTROPY_STEP_CALL == static_cast<int>(HostStep::Kind::Call) &&
              ENTROPY_STEP_PARK == static_cast<int>(HostStep::Kind::Park));
static_assert(ENTROPY_STEP_GROUP == offsetof(HostStep, group) && ENTROPY_STEP_QUEUE == offsetof(HostStep, queue) &&
              ENTROPY_STEP_LIMIT == offsetof(HostStep, limit) && ENTROPY_STEP_EPOCH == offsetof(HostStep, epoch) &&
              ENTROPY_STEP_TELLS == offsetof(HostStep, tells) &&
              ENTROPY_STEP_CALL_CONTEXT == offsetof(HostStep, callContext) &&
              ENTROPY_STEP_CALL_KIND == offsetof(HostStep, callKind) &&
              ENTROPY_STEP_CALL_ARGUMENT == offsetof(HostStep, callArgument) &&
              ENTROPY_STEP_NANOSECONDS == offsetof(HostStep, nanoseconds) &&
              ENTROPY_STEP_MOST == offsetof(HostStep, most) &&
              ENTROPY_STEP_NO_ENTRY_WORD == offsetof(HostStep, noEntryWord));
static_assert(ENTROPY_PACE_WAIT == static_cast<int>(GroupCore::Pace::Wait) &&
              ENTROPY_PACE_HELP == static_cast<int>(GroupCore::Pace::Help));
static_assert(ENTROPY_HOOK_MAIN_WORK == static_cast<int>(GroupHooks::ProviderEvent::MainThreadWork) &&
              ENTROPY_HOOK_DESTROYED == static_cast<int>(GroupHooks::ProviderEvent::Destroyed));

namespace {

GroupCore& core(entropy_group* group) noexcept {
    return *coreOf(fromC(group));
}

bool isInsideServiceOf(const GroupCore& group) noexcept {
    const GroupCore* running = RunningScope::innermostGroup();
    const Worker* worker = Worker::current();
    return (running != nullptr && running->gate() == group.gate()) ||
           (worker != nullptr && &worker->gate() == group.gate());
}

TaskQueue& queueOf(entropy_group* group, int64_t number) {
    return core(group).queues().at(static_cast<uint32_t>(number));
}

}  // namespace

entropy_status entropy_group_post(entropy_group* group, entropy_task task, void* argument, int32_t lane) {
    return guardedWithCallbacks([&] {
        Work work = [task = required(task, "task"), argument] { task(argument); };
        GroupCore& target = core(required(group, "group"));
        return target.post(std::move(work), laneFromC(lane)) ? ENTROPY_OK : rejectAsClosed(target);
    });
}

int64_t entropy_group_create(int64_t capacity, const char* name, entropy_callback host, uint64_t context) {
    return guarded([&] {
        requireMemoryReserve();
        auto* group = new WorkContractGroup(static_cast<size_t>(capacity), name);
        coreOf(*group)->setHost({host, context});
        return reinterpret_cast<intptr_t>(group);
    });
}

void entropy_group_release(entropy_group* group) {
    if (core(group).beginClose()) core(group).finishClose();
    fromC(group).release();
}

entropy_status entropy_group_make_pool(entropy_group* group) {
    return guarded([&] { core(group).makePool(); });
}

int64_t entropy_queue_count(void) {
    return GroupQueues::countForGroup();
}

int64_t entropy_thread_queue(void) {
    return GroupQueues::numberFor(Source::Posts);
}

int64_t entropy_group_queue(entropy_group* group, int64_t number) {
    return guarded([&] { return reinterpret_cast<intptr_t>(&queueOf(group, number)); });
}

int64_t entropy_group_signals(entropy_group* group) {
    return reinterpret_cast<intptr_t>(&core(group).signals());
}

int64_t entropy_group_announce(entropy_group* group, int64_t queue, uint64_t service_context) {
    static_assert(WorkService::kMaxThreads < 1 << ENTROPY_ANNOUNCED_WORKER_BITS);
    clearVectorState();
    WorkerGate::LeftToHost wake{service_context};
    const std::optional<uint64_t> place = core(group).announceHostTask(queueOf(group, queue), wake);
    if (!place) return ENTROPY_ERROR_STACK;
    return static_cast<int64_t>(*place << ENTROPY_ANNOUNCED_WORKER_BITS | static_cast<uint64_t>(wake.worker + 1));
}

int64_t entropy_group_pace(entropy_group* group, int64_t queue, int64_t place) {
    clearVectorState();
    return static_cast<int64_t>(core(group).paceFor(queueOf(group, queue), static_cast<uint64_t>(place)));
}

int64_t entropy_group_run_first(entropy_group* group, int64_t queue) {
    return guardedWithCallbacks(
        [&] { return ContractRun::drain(core(group), ExecutionType::AnyThread, 1, &queueOf(group, queue)); });
}

entropy_wait_point* entropy_group_room_point(entropy_group* group) {
    return toC(core(group).roomPoint());
}

void entropy_group_tell_claim(entropy_group* group) {
    clearVectorState();
    core(group).afterHostClaim();
}

void entropy_group_seal(entropy_group* group) {
    core(group).queues().sealPosts();
}

int64_t entropy_group_take_waiting(entropy_group* group, int64_t queue) {
    return core(group).queues().dropHostTasks(queueOf(group, queue));
}

int64_t entropy_group_create_contract(entropy_group* group, int32_t lane, int64_t kept) {
    return guardedWithCallbacks(
        [&] { return createForHost(core(group), HostCall{core(group).host(), GroupCore::KeptTask, kept}, lane); });
}

int64_t entropy_group_schedule(entropy_group* group, int64_t contract) {
    return guardedWithCallbacks(
        [&] { return static_cast<int64_t>(core(group).schedule(contract, Source::Contracts)); });
}

int64_t entropy_group_unschedule(entropy_group* group, int64_t contract) {
    return guardedWithCallbacks([&] { return static_cast<int64_t>(core(group).unschedule(contract)); });
}

int64_t entropy_group_contract_state(entropy_group* group, int64_t contract) {
    clearVectorState();
    return static_cast<int64_t>(core(group).stateOf(contract));
}

entropy_status entropy_group_release_contract(entropy_group* group, int64_t contract) {
    return guardedWithCallbacks([&] { return core(group).release(contract); });
}

int64_t entropy_group_select(entropy_group* group, int32_t lane) {
    return guardedWithCallbacks([&] { return core(group).select(laneFromC(lane)) + 1; });
}

entropy_status entropy_group_execute(entropy_group* group, int64_t contract) {
    return guardedWithCallbacks([&] { core(group).execute(contract); });
}

entropy_status entropy_group_abort(entropy_group* group, int64_t contract) {
    return guardedWithCallbacks([&] { core(group).abort(contract); });
}

int64_t entropy_group_drain(entropy_group* group, int32_t lane, int64_t limit) {
    return guardedWithCallbacks(
        [&] { return ContractRun::drain(core(group), laneFromC(lane), static_cast<size_t>(limit)); });
}

int64_t entropy_group_help(entropy_group* group, int64_t limit) {
    return guardedWithCallbacks([&] { return ContractRun::help(core(group), static_cast<size_t>(limit)); });
}

int64_t entropy_group_query(entropy_group* group, int64_t figure) {
    clearVectorState();
    const WorkContractGroup& queried = fromC(group);
    switch (figure) {
        case ENTROPY_GROUP_ACTIVE:
            return static_cast<int64_t>(queried.activeCount());
        case ENTROPY_GROUP_SCHEDULED:
            return static_cast<int64_t>(queried.scheduledCount());
        case ENTROPY_GROUP_EXECUTING:
            return static_cast<int64_t>(queried.executingCount());
        case ENTROPY_GROUP_MAIN_SCHEDULED:
            return static_cast<int64_t>(queried.mainThreadScheduledCount());
        case ENTROPY_GROUP_MAIN_EXECUTING:
            return static_cast<int64_t>(queried.mainThreadExecutingCount());
        case ENTROPY_GROUP_HAS_WORK:
            return queried.hasBackgroundWork();
        case ENTROPY_GROUP_HAS_MAIN_WORK:
            return queried.hasMainThreadWork();
        case ENTROPY_GROUP_IS_STOPPED:
            return queried.isStopping();
        case ENTROPY_GROUP_IS_CLOSED:
            return core(group).isClosed();
        case ENTROPY_GROUP_IS_IDLE:
            return core(group).isIdle();
        case ENTROPY_GROUP_CALLER_IS_INSIDE:
            return RunningScope::inside(core(group));
        case ENTROPY_GROUP_CALLER_IS_ITS_SERVICES:
            return isInsideServiceOf(core(group));
        case ENTROPY_GROUP_COMPLETED:
            return static_cast<int64_t>(statisticsOf(fromC(group)).completed);
        case ENTROPY_GROUP_WORKER_SLEEPS:
            return static_cast<int64_t>(statisticsOf(fromC(group)).workerSleeps);
        case ENTROPY_GROUP_PRIORITY:
            return static_cast<int64_t>(core(group).priority());
        default:
            return fail(ENTROPY_ERROR_ARGUMENT, "unknown figure");
    }
}

entropy_status entropy_group_prepare_wait(entropy_group* group) {
    return guarded([&] { core(group).requireOutside(); });
}

void entropy_wait_count(int32_t begins) {
    begins != 0 ? HelpingWait::begin() : HelpingWait::end();
}

int64_t entropy_wait_advise(entropy_group* group, int32_t helpers, int32_t timed, int32_t idle_rounds) {
    clearVectorState();
    const auto advice = HelpingWait::advise(core(group), static_cast<HelpingWait::Helpers>(helpers), timed != 0,
                                            static_cast<uint32_t>(idle_rounds));
    return advice.mayHelp ? -static_cast<int64_t>(advice.pause) : static_cast<int64_t>(advice.pause);
}

entropy_wait_point* entropy_group_idle_point(entropy_group* group) {
    return toC(core(group).idlePoint());
}

entropy_status entropy_group_set_stopped(entropy_group* group, int32_t stopped) {
    return guardedWithCallbacks([&] { stopped != 0 ? core(group).stop() : core(group).resume(); });
}

entropy_status entropy_group_begin_close(entropy_group* group) {
    return guardedWithCallbacks([&] { return core(group).beginClose(); });
}

void entropy_group_finish_close(entropy_group* group) {
    core(group).finishClose();
}

int64_t entropy_group_add_capacity_hook(entropy_group* group, entropy_callback hook, uint64_t context,
                                        int64_t argument) {
    const HostCallback host{hook, context};
    return guarded([&] {
        requireMemoryReserve();
        return core(group).addCapacityCallback(
            [=] { HostRelay::callOrPass([=] { host(ENTROPY_HOOK_CAPACITY, argument); }); });
    });
}

entropy_status entropy_group_remove_capacity_hook(entropy_group* group, int64_t id) {
    return guarded([&] { core(group).hooks().capacity.remove(static_cast<uint64_t>(id)); });
}

entropy_status entropy_group_set_provider(entropy_group* group, entropy_callback hook, uint64_t context) {
    const HostCallback host{hook, context};
    return guardedWithCallbacks([&] {
        std::function<void(GroupHooks::ProviderEvent)> tell;
        if (host) tell = [host](GroupHooks::ProviderEvent event) { host(static_cast<int32_t>(event)); };
        core(group).setProvider(nullptr, std::move(tell));
    });
}

entropy_status entropy_group_set_deferral(entropy_group* group, entropy_callback hook, uint64_t context) {
    const HostCallback host{hook, context};
    return guardedWithCallbacks([&] {
        std::function<size_t()> check;
        if (host) {
            check = [host] {
                const bool isPassed = HostRelay::passIfAsked([host] { host(ENTROPY_HOOK_DEFERRAL); });
                return isPassed ? 0 : static_cast<size_t>(std::max<int64_t>(0, host(ENTROPY_HOOK_DEFERRAL)));
            };
        }
        core(group).setUserDeferral(std::move(check));
    });
}

int64_t entropy_group_check_deferrals(entropy_group* group) {
    return guardedWithCallbacks([&] { return core(group).checkDeferrals(); });
}

uint64_t entropy_group_service_context(entropy_group* group) {
    const auto service = core(group).service();
    return service ? service->host().context : 0;
}

uint64_t entropy_group_class_hash(entropy_group* group) {
    return fromC(group).classHash();
}

char* entropy_group_describe(entropy_group* group, int32_t for_debugging) {
    const WorkContractGroup& described = fromC(group);
    return guardedText([&] { return for_debugging != 0 ? described.debugString() : described.description(); });
}
