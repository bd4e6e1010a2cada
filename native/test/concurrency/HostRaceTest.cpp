// The paths that only Java takes, driven by a host in C++ so that the sanitizers see them.
#include <gtest/gtest.h>

#include <algorithm>
#include <optional>
#include <vector>

#include "WorkService.h"
#include "concurrency/Helpers.h"
#include "concurrency/Worker.h"
#include "entropy/host/queue.h"
#include "graph/GraphCore.h"

namespace EntropyEngine::Core::Concurrency {
namespace {

/// Takes the host's two quick steps on a queue's words, as entropy/host/queue.h lays them out.
class HostQueue {
public:
    HostQueue(TaskQueue& queue, size_t length) : _queue(queue), _tasks(length) {}

    bool post(size_t task) {
        for (int64_t position = word(ENTROPY_QUEUE_TAIL).load(); position < ENTROPY_QUEUE_SEALED;) {
            if (!word(ENTROPY_QUEUE_TAIL).compare_exchange_weak(position, position + 1)) continue;
            _tasks[static_cast<size_t>(position)].store(task + 1, std::memory_order_relaxed);
            return true;
        }
        return false;
    }

    std::optional<size_t> claim(int64_t limit) {
        for (int64_t position = word(ENTROPY_QUEUE_HEAD).load(); position < limit;) {
            const size_t stored = _tasks[static_cast<size_t>(position)].load(std::memory_order_relaxed);
            if (stored == 0) break;
            if (word(ENTROPY_QUEUE_HEAD).compare_exchange_weak(position, position + 1)) return stored - 1;
        }
        return std::nullopt;
    }

private:
    std::atomic<int64_t>& word(size_t offset) {
        return *reinterpret_cast<std::atomic<int64_t>*>(reinterpret_cast<char*>(&_queue) + offset);
    }

    TaskQueue& _queue;
    std::vector<std::atomic<size_t>> _tasks;
};

/// Its plain cells are indexed by task or node, so a missing happens-before edge is a data race.
struct TestHost {
    enum Receiver : uint64_t { OfGroup, OfService, OfGraph };

    static inline TestHost* current = nullptr;

    std::vector<int> cells;
    std::vector<std::array<uint32_t, 2>> parents;
    std::function<void(size_t)> task;
    std::optional<HostQueue> queue;
    GroupCore* group = nullptr;
    GraphCore* graph = nullptr;
    std::array<std::thread, 3> threads;
    std::array<Semaphore, 3> permits;

    static HostCallback callback(Receiver receiver) { return {receive, receiver}; }

    // NOLINTBEGIN(performance-no-int-to-ptr): a host gets its pointers as numbers
    static int64_t receive(uint64_t receiver, int32_t kind, int64_t a, int64_t b) {
        TestHost& host = *current;
        const auto number = static_cast<size_t>(a);
        if (receiver == OfGraph) {
            host.runNodes(a);
        } else if (receiver == OfGroup) {
            return kind == GroupCore::RunTasks ? host.runStretch(*reinterpret_cast<const HostStep*>(a)) : 0;
        } else if (kind == WorkerGate::kUnparkWorker) {
            host.permits[number].release(1);
        } else {
            const std::lock_guard lock(host.launching);
            host.threads[number] = std::thread([&host, b] { host.takeSteps(*reinterpret_cast<Worker*>(b)); });
        }
        return 0;
    }
    // NOLINTEND(performance-no-int-to-ptr)

    std::mutex launching;

    void takeSteps(Worker& worker) {
        const std::unique_ptr<Worker> owned(&worker);
        size_t ran = 0;
        for (HostStep::Kind kind{}; (kind = worker.advance(ran)) != HostStep::Kind::End;) {
            ran = kind == HostStep::Kind::Call ? 1 : 0;
            if (kind == HostStep::Kind::Tasks) ran = static_cast<size_t>(runStretch(worker.step()));
            if (kind == HostStep::Kind::Call) runNodes(worker.step().callArgument);
            if (kind == HostStep::Kind::Park) permits[worker.number()].acquire(kNever);
        }
    }

    int64_t runStretch(const HostStep& step) {
        int64_t ran = 0;
        for (; queue && group->signals().epoch.load() == step.epoch; ++ran) {
            const auto claimed = queue->claim(step.limit);
            if (!claimed) break;
            task(*claimed);
        }
        return ran;
    }

    void runNodes(int64_t argument) {
        uint32_t turns = 0;
        for (uint32_t node = graph->begin(argument).node; node != Graph::Detail::kNone;) {
            cells[node] = 1 + std::max(cells[parents[node][0]], cells[parents[node][1]]);
            if (GraphCore::Successors ready; graph->tryComplete(node, ++turns, ready)) {
                if (ready.needCarryingOn()) graph->carryOn(ready);
                node = ready.next;
            } else {
                node = graph->finish(node, GraphCore::Outcome::Complete, 0, turns).node;
            }
        }
    }
};

class HostRace : public ::testing::Test {
protected:
    HostRace() {
        TestHost::current = &host;
        host.group = &core;
        core.setHost(TestHost::callback(TestHost::OfGroup));
        coreOf(service)->setHost(TestHost::callback(TestHost::OfService));
        service.addWorkContractGroup(&group);
    }

    ~HostRace() override {
        service.stop();
        const std::lock_guard lock(host.launching);
        for (std::thread& thread : host.threads) {
            if (thread.joinable()) thread.join();
        }
    }

    /// Every third task is native, and the others are the host's.
    bool post(size_t task) {
        if (task % 3 == 0) return core.post([this, task] { host.task(task); }, ExecutionType::AnyThread);
        if (!host.queue || !host.queue->post(task)) return false;
        core.announce(ExecutionType::AnyThread, Source::Posts);
        return true;
    }

    void makePool(size_t tasks) {
        core.makePool();
        host.queue.emplace(core.queues().at(GroupQueues::kOfPool), tasks);
    }

    TestHost host;
    WorkContractGroup group{200};
    GroupCore& core = *coreOf(group);
    WorkService service{3};
};

}  // namespace

TEST_F(HostRace, EveryAcceptedTaskRunsOnceAndSeesWhatItsPosterWrote) {
    constexpr size_t kPosters = 4;
    constexpr size_t kEach = 20'000;
    makePool(kPosters * kEach);
    host.cells.resize(kPosters * kEach);
    host.task = [&](size_t task) { --host.cells[task]; };
    service.start();
    std::atomic<uint64_t> accepted{0};
    onThreads(kPosters, [&](int poster) {
        const size_t first = static_cast<size_t>(poster) * kEach;
        for (size_t task = first; task < first + kEach; ++task) {
            host.cells[task] = 1;
            if (post(task)) {
                ++accepted;
            } else {
                --host.cells[task];
            }
            if (task == kEach * 3 / 4) core.queues().at(GroupQueues::kOfPool).sealHostTasks();
        }
    });
    group.wait();
    service.stop();
    EXPECT_EQ(host.cells, std::vector<int>(host.cells.size(), 0));
    EXPECT_EQ(countsOf(group), noContracts());
    EXPECT_LT(accepted, kPosters * kEach);
    EXPECT_EQ(statisticsOf(group).completed, accepted);
}

TEST_F(HostRace, TasksOfBothKindsStartInTheOrderPosted) {
    constexpr size_t kTasks = 50'000;
    makePool(kTasks);
    std::vector<size_t> order;
    host.task = [&](size_t task) { order.push_back(task); };
    onThreads(2, [&](int role) {
        for (size_t task = 0; role == 0 && task < kTasks; ++task) post(task);
        while (role == 1 && order.size() < kTasks) group.executeAllBackgroundWork();
    });
    EXPECT_TRUE(std::is_sorted(order.begin(), order.end()));
}

TEST_F(HostRace, ANodeSeesWhatItsParentsWrote) {
    constexpr uint32_t kWidth = 16;
    constexpr uint32_t kNodes = kWidth * 50;
    const auto graph = std::make_shared<GraphCore>(
        coreOf(group), GraphCore::Options{.expectedNodes = kNodes, .host = TestHost::callback(TestHost::OfGraph)});
    host.graph = graph.get();
    service.start();
    std::vector<int> depths;
    for (uint32_t node = 0; node < kNodes; ++node) {
        const uint32_t beside = (node / kWidth - 1) * kWidth + (node + 1) % kWidth;
        // A root reads the cell past the last, which stays 0.
        host.parents.push_back(node < kWidth ? std::array{kNodes, kNodes} : std::array{node - kWidth, beside});
        const std::array ids{graph->firstId() + node - kWidth, graph->firstId() + beside};
        ASSERT_EQ(graph->tryAddNode(std::span(ids).first(node < kWidth ? 0 : 2)), graph->firstId() + node);
        depths.push_back(static_cast<int>(node / kWidth) + 1);
    }
    depths.push_back(0);
    for (int round = 0; round < 50; ++round) {
        host.cells.assign(kNodes + 1, 0);
        GraphEffects effects;
        graph->start(true, effects);
        graph->apply(effects);
        ASSERT_TRUE(graph->wait().allCompleted());
        ASSERT_EQ(host.cells, depths);
        graph->reset();
    }
    group.wait();
}

TEST(HostWake, IsLeftOnlyToTheHostThatOwnsTheSleeper) {
    static int upcalls = 0;
    const HostCallback host{[](uint64_t, int32_t, int64_t, int64_t) -> int64_t { return ++upcalls; }, 7};
    const WorkerGate::Lease gate = WorkerGate::lease();
    WorkerGate::Berth& berth = gate->openFor(1, {}, host);
    WorkerGate::LeftToHost stranger{8};
    WorkerGate::LeftToHost owner{7};
    upcalls = 0;

    gate->beginSleep(berth);
    EXPECT_FALSE(gate->wakeOneQuietly(stranger));
    EXPECT_TRUE(berth.asleep.load());
    EXPECT_TRUE(gate->wakeOneQuietly(owner));
    EXPECT_FALSE(berth.asleep.load());
    EXPECT_EQ(std::exchange(owner.worker, -1), 0);

    gate->beginSleep(berth);
    gate->wakeOneFromHost(&owner);
    EXPECT_EQ(owner.worker, 0);
    EXPECT_EQ(upcalls, 0);

    gate->beginSleep(berth);
    gate->wakeOneFromHost(&stranger);
    EXPECT_EQ(stranger.worker, -1);
    EXPECT_EQ(upcalls, 1);
    gate->shut();
    gate->leave(berth);
}

}  // namespace EntropyEngine::Core::Concurrency
