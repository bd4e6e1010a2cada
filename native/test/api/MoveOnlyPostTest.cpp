#include <gtest/gtest.h>

#include <future>
#include <memory>
#include <stdexcept>
#include <string>
#include <vector>

#include "WorkContractGroup.h"
#include "WorkService.h"

namespace EntropyEngine::Core::Concurrency {
namespace {

TEST(MoveOnlyPost, RunsInOrderInEitherLaneAndBeyondTheCapacity) {
    WorkContractGroup group(2);
    std::vector<int> seen;
    for (int i = 0; i < 1000; ++i) group.post([&seen, own = std::make_unique<int>(i)] { seen.push_back(*own); });
    // Such a vector claims that it can be copied.
    std::vector<std::unique_ptr<int>> many;
    many.push_back(std::make_unique<int>(1000));
    group.post([&seen, many = std::move(many)]() mutable { seen.push_back(*std::exchange(many[0], nullptr)); },
               ExecutionType::MainThread);

    group.executeContract(group.selectForExecution());
    group.executeAllBackgroundWork();
    EXPECT_EQ(group.executeAllMainThreadWork(), 1U);
    ASSERT_EQ(seen.size(), 1001U);
    for (int i = 0; i <= 1000; ++i) ASSERT_EQ(seen[static_cast<size_t>(i)], i);
}

TEST(MoveOnlyPost, APackagedTaskGivesItsResultFromAWorker) {
    WorkContractGroup group(2);
    WorkService service(1);
    service.addWorkContractGroup(&group);
    service.start();
    std::packaged_task<int()> task([] { return 42; });
    std::future<int> result = task.get_future();
    group.post(std::move(task));
    EXPECT_EQ(result.get(), 42);
}

TEST(MoveOnlyPost, WorkThatIsDroppedIsDestroyed) {
    std::packaged_task<void()> task([] {});
    std::future<void> result = task.get_future();
    WorkContractGroup(2).post(std::move(task));
    EXPECT_THROW(result.get(), std::future_error);
}

TEST(MoveOnlyPost, EmptyWorkIsRefused) {
    struct EmptyMoveOnlyFunction {
        std::unique_ptr<int> target;
        void operator()() const { ++*target; }
        bool operator==(std::nullptr_t) const { return target == nullptr; }
    };
    WorkContractGroup group(2);
    EXPECT_THROW(group.post(EmptyMoveOnlyFunction()), std::invalid_argument);
    EXPECT_THROW(group.post(std::function<int()>()), std::invalid_argument);
    EXPECT_THROW(group.post(nullptr), std::invalid_argument);
    EXPECT_THROW(group.post({}), std::invalid_argument);
}

TEST(MoveOnlyPost, ANamedCallableIsStillCopied) {
    WorkContractGroup group(4);
    std::string seen;
    auto append = [&seen, text = std::string(40, 'x')] { seen += text; };
    group.post(append);
    group.post(std::as_const(append));
    group.post(std::ref(append));
    group.executeAllBackgroundWork();
    EXPECT_EQ(seen, std::string(120, 'x'));
}

}  // namespace
}  // namespace EntropyEngine::Core::Concurrency
