#include <algorithm>

#include "WorkSchedulers.h"
#include "capi/Concurrency.h"
#include "capi/Guard.h"
#include "capi/MemoryReserve.h"
#include "concurrency/HostScheduler.h"
#include "concurrency/ServiceCore.h"
#include "concurrency/Worker.h"

using namespace EntropyEngine::Core;
using namespace EntropyEngine::Core::CApi;
using namespace EntropyEngine::Core::Concurrency;

static_assert(ENTROPY_WORKERS_MAX_THREADS == WorkService::kMaxThreads);
static_assert(ENTROPY_WORKER_UNPARK == WorkerGate::kUnparkWorker &&
              ENTROPY_WORKER_LAUNCH_FIRST == ServiceCore::kLaunchFirstWorker &&
              ENTROPY_WORKER_LAUNCH == ServiceCore::kLaunchWorker &&
              ENTROPY_WORKER_LAUNCH_RELAY == ServiceCore::kLaunchRelay);
static_assert(ENTROPY_SCHEDULER_SELECT == HostScheduler::Select &&
              ENTROPY_SCHEDULER_WORK_EXECUTED == HostScheduler::WorkExecuted &&
              ENTROPY_SCHEDULER_GROUPS_CHANGED == HostScheduler::GroupsChanged &&
              ENTROPY_SCHEDULER_RESET == HostScheduler::Reset && ENTROPY_SCHEDULER_SLEEP == HostScheduler::kSleep &&
              ENTROPY_SCHEDULER_REPORT_FAILURE == HostScheduler::ReportFailure &&
              ENTROPY_SCHEDULER_SPIN == HostScheduler::kSpin);

namespace {

// What an entropy_scheduler* points to. Services share the scheduler, so it may be released before them.
using SharedScheduler = std::shared_ptr<IWorkScheduler>;

SharedScheduler& shared(entropy_scheduler* scheduler) noexcept {
    return *reinterpret_cast<SharedScheduler*>(scheduler);
}

ServiceCore& core(entropy_workers* workers) noexcept {
    return *coreOf(fromC(workers));
}

SharedScheduler builtIn(int32_t kind, const IWorkScheduler::Config& config) {
    switch (kind) {
        case ENTROPY_SCHEDULER_ADAPTIVE_RANKING:
            return std::make_shared<AdaptiveRankingScheduler>(config);
        case ENTROPY_SCHEDULER_ROUND_ROBIN:
            return std::make_shared<RoundRobinScheduler>(config);
        case ENTROPY_SCHEDULER_RANDOM:
            return std::make_shared<RandomScheduler>(config);
        case ENTROPY_SCHEDULER_DIRECT:
            return std::make_shared<DirectScheduler>(config);
        case ENTROPY_SCHEDULER_SPINNING_DIRECT:
            return std::make_shared<SpinningDirectScheduler>(config);
        default:
            throw std::invalid_argument("unknown kind of scheduler");
    }
}

std::vector<WorkContractGroup*> listOf(entropy_group* const* groups, int32_t count) {
    std::vector<WorkContractGroup*> list(static_cast<size_t>(count));
    std::transform(groups, groups + count, list.begin(), [](entropy_group* group) { return &fromC(group); });
    return list;
}

}  // namespace

int64_t entropy_scheduler_create(int32_t kind, int32_t max_consecutive_runs, int32_t update_interval, int32_t threads) {
    IWorkScheduler::Config config;
    config.maxConsecutiveExecutionCount = static_cast<size_t>(max_consecutive_runs);
    config.updateCycleInterval = static_cast<size_t>(update_interval);
    config.threadCount = static_cast<size_t>(threads);
    return guarded([&] { return reinterpret_cast<intptr_t>(new SharedScheduler(builtIn(kind, config))); });
}

int64_t entropy_scheduler_create_hosted(entropy_callback host, uint64_t context) {
    return guarded([&] {
        return reinterpret_cast<intptr_t>(
            new SharedScheduler(std::make_shared<HostScheduler>(HostCallback{host, context})));
    });
}

void entropy_scheduler_release(entropy_scheduler* scheduler) {
    delete &shared(scheduler);
}

const char* entropy_scheduler_name(entropy_scheduler* scheduler) {
    return shared(scheduler)->getName();
}

entropy_status entropy_scheduler_select(entropy_scheduler* scheduler, entropy_group* const* groups, int32_t count) {
    return guarded([&] {
        const auto list = listOf(groups, count);
        const auto [group, shouldSleep] = shared(scheduler)->selectNextGroup(list);
        const auto position = static_cast<int32_t>(std::find(list.begin(), list.end(), group) - list.begin());
        const int32_t none = shouldSleep ? ENTROPY_SCHEDULER_SLEEP : ENTROPY_SCHEDULER_SPIN;
        return (group != nullptr ? position : none) + ENTROPY_SCHEDULER_ANSWER_OFFSET;
    });
}

void entropy_scheduler_work_executed(entropy_scheduler* scheduler, entropy_group* group, int32_t worker) {
    clearVectorState();
    shared(scheduler)->notifyWorkExecuted(&fromC(group), static_cast<size_t>(worker));
}

entropy_status entropy_scheduler_groups_changed(entropy_scheduler* scheduler, entropy_group* const* groups,
                                                int32_t count) {
    return guarded([&] { shared(scheduler)->notifyGroupsChanged(listOf(groups, count)); });
}

void entropy_scheduler_reset(entropy_scheduler* scheduler) {
    shared(scheduler)->reset();
}

int64_t entropy_workers_create(int64_t threads, entropy_scheduler* scheduler, entropy_callback host, uint64_t context) {
    return guarded([&] {
        requireMemoryReserve();
        WorkService::Config config;
        config.threadCount = static_cast<uint32_t>(threads);
        config.backgroundThreadCount = static_cast<uint32_t>(threads >> 32);
        auto* service = new WorkService(config, scheduler != nullptr ? shared(scheduler) : nullptr);
        coreOf(*service)->setHost({host, context});
        return reinterpret_cast<intptr_t>(service);
    });
}

entropy_status entropy_workers_add_native(entropy_workers* workers, int32_t threads) {
    return guarded([&] { core(workers).addNativeWorkers(static_cast<uint32_t>(threads)); });
}

void entropy_workers_relay(entropy_workers* workers, int64_t opening) {
    core(workers).serveRelay(static_cast<uint64_t>(opening));
}

void entropy_workers_release(entropy_workers* workers) {
    fromC(workers).release();
}

entropy_status entropy_workers_resize(entropy_workers* workers, int32_t threads) {
    return guardedWithCallbacks([&] { core(workers).resize(static_cast<uint32_t>(threads)); });
}

entropy_status entropy_workers_try_start(entropy_workers* workers) {
    return guardedWithCallbacks([&] { return core(workers).tryStart(); });
}

int32_t entropy_worker_advance(entropy_worker* worker, int64_t ran) {
    clearVectorState();
    auto* const advancing = reinterpret_cast<Worker*>(worker);
    const HostStep::Kind next = advancing->advance(static_cast<size_t>(ran));
    if (next == HostStep::Kind::End) delete advancing;
    return static_cast<int32_t>(next);
}

int64_t entropy_worker_step(entropy_worker* worker) {
    return reinterpret_cast<intptr_t>(&reinterpret_cast<Worker*>(worker)->step());
}

void entropy_worker_write_off(entropy_worker* worker) {
    reinterpret_cast<Worker*>(worker)->writeOff();
}

int32_t entropy_thread_write_off(void) {
    const bool hadWork = RunningScope::insideAnyGroup();
    ThreadContext::current().isWrittenOff.store(true);
    Presence::writeOff(Presence::ofThisThread());
    return hadWork ? 1 : 0;
}

entropy_status entropy_workers_request_stop(entropy_workers* workers) {
    return guardedWithCallbacks([&] { core(workers).requestStop(); });
}

entropy_status entropy_workers_close(entropy_workers* workers) {
    return guardedWithCallbacks([&] { core(workers).close(); });
}

void entropy_workers_wake(entropy_workers* workers) {
    clearVectorState();
    core(workers).gate().wakeOneIfNeeded();
}

entropy_status entropy_workers_attach(entropy_workers* workers, entropy_group* group, int32_t priority) {
    return guardedWithCallbacks([&] {
        requireMemoryReserve();
        return core(workers).attach(fromC(group), static_cast<Priority>(priority));
    });
}

entropy_status entropy_workers_detach(entropy_workers* workers, entropy_group* group) {
    return guardedWithCallbacks([&] { return core(workers).detach(*coreOf(fromC(group))) != nullptr; });
}

entropy_status entropy_workers_detach_all(entropy_workers* workers) {
    return guardedWithCallbacks([&] { core(workers).detachAll(); });
}

int32_t entropy_workers_have_left(entropy_workers* workers, entropy_group* group) {
    return core(workers).hasLeft(*coreOf(fromC(group)));
}

entropy_wait_point* entropy_workers_change_point(entropy_workers* workers) {
    return toC(core(workers).changes());
}

int64_t entropy_workers_pump(entropy_workers* workers, int32_t limit) {
    return guardedWithCallbacks([&] {
        const auto result = core(workers).pump(static_cast<size_t>(limit));
        return result.groupsWithWork << 32 | uint64_t{result.moreWorkAvailable} << 31 | result.contractsExecuted;
    });
}

int64_t entropy_workers_pump_group(entropy_workers* workers, entropy_group* group, int32_t limit) {
    return guardedWithCallbacks(
        [&] { return fromC(workers).executeMainThreadWork(&fromC(group), static_cast<size_t>(limit)); });
}

entropy_wait_point* entropy_workers_main_work_point(entropy_workers* workers) {
    return toC(core(workers).gate().mainThreadWork);
}

int64_t entropy_workers_query(entropy_workers* workers, int64_t figure) {
    clearVectorState();
    const WorkService& service = fromC(workers);
    switch (figure) {
        case ENTROPY_WORKERS_GROUP_COUNT:
            return static_cast<int64_t>(service.getWorkContractGroupCount());
        case ENTROPY_WORKERS_IS_RUNNING:
            return service.isRunning();
        case ENTROPY_WORKERS_ANY_ALIVE:
            return core(workers).hasWorkers();
        case ENTROPY_WORKERS_LIVE_THREADS:
            return core(workers).gate().workersAlive();
        case ENTROPY_WORKERS_HAS_MAIN_WORK:
            return service.hasMainThreadWork();
        case ENTROPY_WORKERS_CAN_PUMP:
            return core(workers).canPump();
        case ENTROPY_WORKERS_SOFT_FAILURE_COUNT:
            return static_cast<int64_t>(service.getSoftFailureCount());
        case ENTROPY_WORKERS_FAILURE_SLEEP_TIME:
            return static_cast<int64_t>(service.getFailureSleepTime());
        case ENTROPY_WORKERS_STARTS:
            return static_cast<int64_t>(core(workers).starts());
        default:
            return fail(ENTROPY_ERROR_ARGUMENT, "unknown figure");
    }
}

void entropy_workers_set_soft_failure_count(entropy_workers* workers, int64_t count) {
    fromC(workers).setSoftFailureCount(static_cast<size_t>(count));
}

void entropy_workers_set_failure_sleep_time(entropy_workers* workers, int64_t nanoseconds) {
    fromC(workers).setFailureSleepTime(static_cast<size_t>(nanoseconds));
}
