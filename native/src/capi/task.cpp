#include "entropy/host/task.h"

#include "capi/Concurrency.h"
#include "capi/Guard.h"
#include "capi/MemoryReserve.h"
#include "capi/NativeWork.h"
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

// Tells C of a task that is destroyed unrun.
struct DropNotice {
    entropy_task dropped;
    void* argument;

    DropNotice(entropy_task callback, void* data) noexcept : dropped(callback), argument(data) {}
    DropNotice(const DropNotice&) = delete;
    DropNotice& operator=(const DropNotice&) = delete;
    ~DropNotice() {
        if (dropped != nullptr) dropped(argument);
    }
};

struct PluginGroup : entropy_plugin_group {
    std::shared_ptr<Concurrency::GroupCore> core;
    std::atomic<uint64_t> owners{1};  // increments are relaxed, decrements acq_rel
};

int64_t postNative(Concurrency::GroupCore& group, std::function<void()> work, int32_t lane) {
    const int64_t place = group.post(std::move(work), laneFromC(lane));
    return place >= 0 ? place : fail(ENTROPY_ERROR_REJECTED, "group '" + group.name() + "' is closed");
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
    std::shared_ptr<DropNotice> notice;
    const int64_t place = guardedWithCallbacks([&] {
        if (dropped == nullptr) return postNative(*core, nativeWork(task, argument, nullptr), lane);
        required(task, "task");
        notice = std::make_shared<DropNotice>(dropped, argument);
        const auto work = [task, notice] {
            notice->dropped = nullptr;
            task(notice->argument);
        };
        return postNative(*core, work, lane);
    });
    if (place >= 0) return ENTROPY_OK;
    if (notice) notice->dropped = nullptr;
    return static_cast<entropy_status>(place);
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
    task(argument);
}

int64_t entropy_task_post(entropy_group* group, entropy_task task, void* argument, entropy_pin* pin, int32_t lane) {
    return CApi::guardedWithCallbacks([&] {
        CApi::requireMemoryReserve();
        return CApi::postNative(*coreOf(CApi::fromC(group)), CApi::nativeWork(task, argument, pin), lane);
    });
}

int64_t entropy_task_create_contract(entropy_group* group, entropy_task task, void* argument, entropy_pin* pin,
                                     int32_t lane) {
    using Concurrency::GroupCore;
    return CApi::guardedWithCallbacks([&] {
        GroupCore& core = *coreOf(CApi::fromC(group));
        Concurrency::Work work = CApi::nativeWork(task, argument, pin);
        const int64_t contract = core.create(work, CApi::laneFromC(lane), GroupCore::State::Allocated);
        if (contract == GroupCore::kClosed) throw std::logic_error("group '" + core.name() + "' is closed");
        return contract + 1;
    });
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
