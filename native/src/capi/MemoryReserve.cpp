#include "capi/MemoryReserve.h"

#include <atomic>
#include <cstdlib>
#include <mutex>
#include <new>
#include <utility>

namespace EntropyEngine::Core::CApi {
namespace {

class MemoryReserve {
public:
    static MemoryReserve& instance() {
        static auto* const reserve = new MemoryReserve;
        return *reserve;
    }

    void require(size_t bytes) {
        if (_size.load(std::memory_order_relaxed) >= bytes) return;
        const size_t size = bytes + bytes / 4;  // so that a growing need seldom comes here
        const std::lock_guard lock(_mutex);
        if (_size.load(std::memory_order_relaxed) >= bytes) return;
        void* const grown = std::malloc(size);
        if (grown == nullptr) throw std::bad_alloc();
        std::free(std::exchange(_block, grown));
        _size.store(size, std::memory_order_relaxed);
    }

private:
    // The shipped library has a C++ runtime of its own. Where one is shared, its owner's handler stays.
    MemoryReserve() {
        if (std::get_new_handler() == nullptr) std::set_new_handler([] { instance().spend(); });
    }

    void spend() {
        // Threads may fail together, and all of them should try again with what the first one freed.
        static constinit thread_local size_t tSpendingsSeen = 0;
        const std::lock_guard lock(_mutex);
        if (_block != nullptr) ++_spendings;
        std::free(std::exchange(_block, nullptr));
        _size.store(0, std::memory_order_relaxed);
        if (std::exchange(tSpendingsSeen, _spendings) == _spendings) throw std::bad_alloc();
    }

    std::mutex _mutex;  // guards the rest; _size is also read without it, as a hint
    void* _block = nullptr;
    std::atomic<size_t> _size{0};
    size_t _spendings = 0;
};

}  // namespace

void requireMemoryReserve(size_t extraBytes) {
    constexpr size_t kBaseBytes = size_t{4} << 20U;
    MemoryReserve::instance().require(kBaseBytes + extraBytes);
}

}  // namespace EntropyEngine::Core::CApi
