#include "monitor/TraceBuffer.h"

#include <algorithm>
#include <thread>

namespace EntropyEngine::Core::Trace {
namespace {

// Contended only when the ring laps a writer or is being read.
class CellLock {
public:
    explicit CellLock(std::atomic<bool>& busy) noexcept : _busy(busy) {
        while (busy.exchange(true, std::memory_order_acquire)) std::this_thread::yield();
    }
    ~CellLock() { _busy.store(false, std::memory_order_release); }
    CellLock(const CellLock&) = delete;
    CellLock& operator=(const CellLock&) = delete;

private:
    std::atomic<bool>& _busy;
};

// Cuts between UTF-8 characters.
std::string_view shortened(std::string_view name) noexcept {
    size_t length = TraceBuffer::kMaxNameBytes;
    if (name.size() <= length) return name;
    while (length > 0 && (static_cast<unsigned char>(name[length]) & 0xC0U) == 0x80U) --length;
    return name.substr(0, length);
}

}  // namespace

void TraceBuffer::add(uint32_t track, Category category, Concurrency::Priority priority, std::string_view name,
                      int64_t start, int64_t end) noexcept {
    if (start < _origin) return;
    name = shortened(name);
    const uint64_t earlier = _added.fetch_add(1, std::memory_order_relaxed);
    Cell& cell = _cells[earlier % _cells.size()];
    const CellLock lock(cell.busy);
    if (cell.serial > earlier) return;
    cell.serial = earlier + 1;
    cell.slice = Slice{start - _origin, end - start, track, category, priority, static_cast<uint8_t>(name.size())};
    std::copy(name.begin(), name.end(), cell.slice.name.begin());
}

void TraceBuffer::nameTrack(uint32_t track, std::string_view name) noexcept {
    try {
        const std::lock_guard lock(_namesMutex);
        if (_trackNames.size() < kMaxNamedTracks || _trackNames.contains(track)) _trackNames[track] = shortened(name);
    } catch (const std::bad_alloc&) {
        // Viewers show a track that has no name under its number.
    }
}

std::optional<TraceBuffer::Slice> TraceBuffer::at(size_t index) const noexcept {
    const Cell& cell = _cells[index];
    const CellLock lock(cell.busy);
    return cell.serial != 0 ? std::optional(cell.slice) : std::nullopt;
}

uint64_t TraceBuffer::dropped() const noexcept {
    const uint64_t added = _added.load(std::memory_order_relaxed);
    return added - std::min<uint64_t>(added, _cells.size());
}

std::map<uint32_t, std::string> TraceBuffer::trackNames() const {
    const std::lock_guard lock(_namesMutex);
    return _trackNames;
}

}  // namespace EntropyEngine::Core::Trace
