// Loads an asset in steps: a node polls a slow source without holding a worker, another decodes one chunk per turn,
// and a main-thread node presents the result.
#include <chrono>
#include <cstdlib>
#include <iostream>
#include <thread>

#include "WorkGraph.h"
#include "WorkService.h"

using namespace EntropyEngine::Core::Concurrency;
using namespace std::chrono_literals;

int main() {
    constexpr int kChunks = 8;
    WorkContractGroup group(64, "assets");
    WorkService::Config config;
    config.threadCount = 2;
    WorkService service(config);
    service.addWorkContractGroup(&group);
    service.start();

    const auto arrival = std::chrono::steady_clock::now() + 20ms;
    int polls = 0;
    int decoded = 0;
    int presented = 0;

    WorkGraph graph(&group);
    const auto download = graph.addYieldableNode(
        [&] {
            ++polls;
            const auto now = std::chrono::steady_clock::now();
            return now < arrival ? WorkResultContext::yieldUntil(now + 5ms) : WorkResultContext::complete();
        },
        "download");
    const auto decode = graph.addYieldableNode(
        [&] { return ++decoded < kChunks ? WorkResult::Yield : WorkResult::Complete; }, "decode");
    graph.addDependency(download, decode);
    graph.addContinuation({decode}, [&] { presented = decoded; }, "present", ExecutionType::MainThread);

    graph.execute();
    while (!graph.isComplete()) {
        group.executeAllMainThreadWork();
        std::this_thread::sleep_for(1ms);  // the rest of a frame
    }

    const WorkGraph::WaitResult result = graph.wait();
    std::cout << "Presented " << presented << " chunks after " << polls << " polls\n" << graph.toMermaid();
    return result.allCompleted && presented == kChunks ? EXIT_SUCCESS : EXIT_FAILURE;
}
