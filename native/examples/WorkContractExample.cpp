// Sums squares on a pool of workers, and reports the result from a main-thread contract.
#include <EntropyCore.h>

#include <atomic>
#include <cstdint>
#include <iostream>

using namespace EntropyEngine::Core::Concurrency;

int main() {
    WorkContractGroup group(1024, "squares");
    WorkService service(4);
    service.addWorkContractGroup(&group);
    service.start();

    std::atomic<int64_t> sum{0};
    for (int64_t n = 1; n <= 1000; ++n) {
        group.post([&sum, n] { sum += n * n; });
    }
    group.wait();

    // A contract made with createContract has a handle, and runs only once that schedules it.
    const WorkContractHandle report =
        group.createContract([&sum] { std::cout << "sum of squares: " << sum << '\n'; }, ExecutionType::MainThread);
    report.schedule();
    const bool reported = service.executeMainThreadWork().contractsExecuted == 1;

    return reported && sum == 333'833'500 ? 0 : 1;
}
