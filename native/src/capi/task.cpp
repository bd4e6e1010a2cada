#include "entropy/host/task.h"

#include "capi/Concurrency.h"
#include "capi/Guard.h"
#include "capi/MemoryReserve.h"
#include "capi/NativeWork.h"
#include "capi/OwnedArgument.h"
#include "concurrency/GroupCore.h"
#include "entropy/plugin.h"

struct entropy_pin {
    std::atomic<uint64_t> users{0};  // a user leaves with release, and whoever frees the pin acquires
};

namespace EntropyEngine::Core::CApi {
namespace {

class PinUse {
public:
    explicit PinUse(entropy_pin& pin) noexcept : _pin(pin) { pin.users.fetch_add(1, std::memory_order_relaxed); }
    PinUse(const PinUse& other) noexcept : PinUse(other._pin) {}
    PinUse& operator=(const PinUse&) = delete;
    ~PinUse() { _pin.users.fetch_sub(1, std::memory_order_release); }

private:
    entropy_pin& _pin;
};

struct PluginGroup : entropy_plugin_group {
    std::shared_ptr<Concurrency::GroupCore> core;
    std::atomic<uint64_t> owners{1};  // increments are relaxed, decrements acq_rel
};

entropy_status postNative(Concurrency::GroupCore& group, std::function<void()> work, int32_t lane) {
    return group.post(std::move(work), laneFromC(lane)) ? ENTROPY_OK : rejectAsClosed(group);
}

void retainPluginGroup(entropy_plugin_group* group) {
    static_cast<PluginGroup*>(group)->owners.fetch_add(1, std::memory_order_relaxed);
}

void releasePluginGroup(entropy_plugin_group* group) {
    auto* shared = static_cast<PluginGroup*>(group);
    if (shared->owners.fetch_sub(1, std::memory_order_acq_rel) == 1) delete shared;
}

entropy_status postFromPlugin(entropy_plugin_group* group, entropy_task task, void* argument, int32_t lane,
                              entropy_task dropped) {
    // The task may release the last reference to the handle before this call has returned.
    const auto core = static_cast<PluginGroup*>(group)->core;
    std::shared_ptr<OwnedArgument> owned;  // tells C of a task that is destroyed unrun
    const entropy_status status = guardedWithCallbacks([&] {
        if (dropped == nullptr) return postNative(*core, nativeWork(task, argument, nullptr), lane);
        required(task, "task");
        owned = std::make_shared<OwnedArgument>(argument, dropped);
        const auto work = [task, owned] {
            owned->dispose = nullptr;
            task(owned->value);
        };
        return postNative(*core, work, lane);
    });
    if (status != ENTROPY_OK && owned) owned->dispose = nullptr;
    return status;
}

constexpr entropy_plugin_group_table kPluginGroupTable{ENTROPY_PLUGIN_VERSION, entropy_last_error, retainPluginGroup,
                                                       releasePluginGroup, postFromPlugin};

}  // namespace

std::function<void()> nativeWork(entropy_task task, void* argument, entropy_pin* pin) {
    required(task, "task");
    if (pin == nullptr) return [task, argument] { task(argument); };
    return [task, argument, use = PinUse(*pin)] { task(argument); };
}

}  // namespace EntropyEngine::Core::CApi

using namespace EntropyEngine::Core;

int64_t entropy_pin_create(void) {
    return CApi::guarded([] { return reinterpret_cast<intptr_t>(new entropy_pin); });
}

int32_t entropy_pin_try_free(entropy_pin* pin) {
    if (pin->users.load(std::memory_order_acquire) != 0) return 0;
    delete pin;
    return 1;
}

void entropy_task_run(entropy_task task, void* argument) {
    CApi::clearVectorState();
    task(argument);
}

int64_t entropy_task_post(entropy_group* group, entropy_task task, void* argument, entropy_pin* pin, int32_t queue) {
    return CApi::guardedWithCallbacks([&]() -> int64_t {
        CApi::requireMemoryReserve();
        Concurrency::GroupCore& core = *coreOf(CApi::fromC(group));
        Concurrency::TaskQueue& target = core.queues().at(static_cast<uint32_t>(queue));
        Concurrency::Work work = CApi::nativeWork(task, argument, pin);
        if (!target.push(work)) return CApi::rejectAsClosed(core);
        return static_cast<int64_t>(core.announceNativeTask(target));
    });
}

int64_t entropy_task_create_contract(entropy_group* group, entropy_task task, void* argument, entropy_pin* pin,
                                     int32_t lane) {
    return CApi::guardedWithCallbacks(
        [&] { return CApi::createForHost(*coreOf(CApi::fromC(group)), CApi::nativeWork(task, argument, pin), lane); });
}

int64_t entropy_group_share(entropy_group* group) {
    return CApi::guarded([&] {
        entropy_plugin_group* shared = new CApi::PluginGroup{{&CApi::kPluginGroupTable}, coreOf(CApi::fromC(group))};
        return reinterpret_cast<intptr_t>(shared);
    });
}

void entropy_group_unshare(void* plugin_group) {
    CApi::releasePluginGroup(static_cast<entropy_plugin_group*>(plugin_group));
}
