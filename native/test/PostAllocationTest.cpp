// A program of its own, because it replaces operator new.
#include <gtest/gtest.h>

#include <cstdlib>
#include <memory>
#include <new>
#include <string>

#include "WorkContractGroup.h"

namespace {
size_t allocations = 0;  // the program has one thread
}

void* operator new(size_t size) {
    ++allocations;
    if (void* memory = std::malloc(size == 0 ? 1 : size)) return memory;
    throw std::bad_alloc();
}

void operator delete(void* memory) noexcept {
    std::free(memory);
}

void operator delete(void* memory, size_t /*size*/) noexcept {
    std::free(memory);
}

namespace EntropyEngine::Core::Concurrency {
namespace {

template <typename Callable>
size_t allocationsToPost(Callable work) {
    WorkContractGroup group(8);
    group.post([] {});  // makes the queue
    const size_t before = allocations;
    group.post(std::move(work));
    return allocations - before;
}

template <typename Callable>
size_t allocationsOfAFunction(Callable work) {
    const size_t before = allocations;
    const std::function<void()> function(std::move(work));
    return allocations - before;
}

TEST(PostAllocation, ASmallLambdaTakesNone) {
    int count = 0;
    EXPECT_EQ(allocationsToPost([&count] { ++count; }), 0U);
    EXPECT_EQ(allocationsToPost(std::function<void()>([&count] { ++count; })), 0U);
}

TEST(PostAllocation, ACopyableLambdaTakesWhatAStdFunctionDoes) {
    const auto shares = [count = std::make_shared<int>()] { ++*count; };
    const auto owns = [text = std::string(100, 'x')] { EXPECT_FALSE(text.empty()); };
    EXPECT_EQ(allocationsToPost(shares), allocationsOfAFunction(shares));
    EXPECT_EQ(allocationsToPost(owns), allocationsOfAFunction(owns));
}

TEST(PostAllocation, AMoveOnlyLambdaTakesOne) {
    EXPECT_EQ(allocationsToPost([count = std::make_unique<int>()] { ++*count; }), 1U);
}

}  // namespace
}  // namespace EntropyEngine::Core::Concurrency
