#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <memory>
#include <thread>
#include <utility>

namespace EntropyEngine::Core {

/// An immutable value that readers copy out without locking or waiting. Writers must exclude one another.
///
/// std::atomic<std::shared_ptr> takes a lock, and libc++ lacks it. Here two cells alternate: a reader announces itself
/// on the current cell and checks that it is still current; the writer empties the old cell once its readers left.
template <typename T>
class Published {
public:
    using Snapshot = std::shared_ptr<const T>;

    explicit Published(Snapshot initial = std::make_shared<const T>()) { _cells[0].value = std::move(initial); }

    Snapshot load() const noexcept {
        for (;;) {
            const uint32_t index = _current.load();
            const Cell& cell = _cells[index];
            cell.readers.fetch_add(1);
            const bool isCurrent = _current.load() == index;
            Snapshot snapshot = isCurrent ? cell.value : nullptr;
            cell.readers.fetch_sub(1);
            if (isCurrent) return snapshot;
        }
    }

    /// Returns the old value, so that the caller can drop it outside its lock.
    [[nodiscard]] Snapshot exchange(Snapshot next) noexcept {
        const uint32_t old = _current.load();
        _cells[1 - old].value = std::move(next);
        _current.store(1 - old);
        while (_cells[old].readers.load() != 0) std::this_thread::yield();
        return std::move(_cells[old].value);
    }

private:
    struct Cell {
        mutable std::atomic<uint32_t> readers{0};  // seq_cst, like _current
        Snapshot value;
    };

    std::array<Cell, 2> _cells;
    std::atomic<uint32_t> _current{0};
};

}  // namespace EntropyEngine::Core
