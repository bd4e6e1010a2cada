#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>

#include "timer/TimerNode.h"

namespace EntropyEngine::Core::Timers {

/// Orders timers by their exact deadline, and equal deadlines by arrival. Not thread-safe; owns no node.
///
/// A deadline is read as digits of 6 bits. A timer lies on the level of the highest digit in which it differs from the
/// wheel's time, in the bucket of that digit's value, so the first bucket of the lowest level holds the earliest. The
/// wheel does not tick. When that bucket's earliest deadline has come, the time jumps there and the bucket is spread
/// over the levels below. A timer only moves down, so it is moved at most ten times.
///
/// Most distant timers are cancelled before they are due. So they wait unsorted in the intake, a bucket beside the
/// levels, which is spread when its earliest deadline has come. A near timer skips it, so as not to have it spread for
/// nothing, unless it might then overtake an equal one there.
class TimerWheel {
public:
    /// `delay` only chooses the way. A deadline that the wheel has passed counts as the wheel's time.
    void insert(TimerNode& node, int64_t delay = 0) noexcept {
        Bucket& intake = _buckets[kIntake];
        if (node.deadline <= _time || (delay < kDistant && node.deadline < intake.earliest)) return file(node);
        if (_intakeSize == kLargestIntake) fileOldestOfIntake();
        intake.earliest = std::min(intake.earliest, node.deadline);
        node.bucket = kIntake;
        intake.timers.append(node);
        ++_intakeSize;
    }

    void remove(const TimerNode& node) noexcept {
        node.unlink();
        if (node.bucket == kIntake) {
            if (--_intakeSize == 0) _buckets[kIntake].earliest = kNever;
        } else if (_buckets[node.bucket].timers.isAlone()) {
            markEmpty(node.bucket);
        }
    }

    /// No timer is due before this. It is the first one's deadline, or that of an earlier one that was removed.
    Deadline earliest() const noexcept;

    /// Removes the first timer if its deadline is at or before `now`; else null.
    TimerNode* takeDue(Deadline now) noexcept;

    size_t countDue(Deadline now) const noexcept;

private:
    static constexpr uint32_t kBits = 6;
    static constexpr uint32_t kWidth = 1U << kBits;
    static constexpr uint32_t kLevels = 11;
    static constexpr uint32_t kBuckets = kLevels * kWidth;
    static constexpr uint16_t kIntake = kBuckets;
    static constexpr int64_t kDistant = 1'000'000'000;
    static constexpr size_t kLargestIntake = size_t{1} << 17U;  // spreading it takes about a millisecond

    struct Bucket {
        Link timers;
        Deadline earliest = kNever;
    };

    void markEmpty(uint32_t index) noexcept {
        Bucket& bucket = _buckets[index];
        bucket.timers.previous = bucket.timers.next = &bucket.timers;
        bucket.earliest = kNever;
        _occupied[index / kWidth] &= ~(uint64_t{1} << index % kWidth);
    }

    /// kBuckets if the levels are empty.
    uint32_t firstBucket() const noexcept;
    void spread(uint32_t index) noexcept;
    void file(TimerNode& node) noexcept;
    void fileOldestOfIntake() noexcept;

    Deadline _time = 0;
    std::array<uint64_t, kLevels> _occupied{};
    size_t _intakeSize = 0;
    std::array<Bucket, kBuckets + 1> _buckets;
};

}  // namespace EntropyEngine::Core::Timers
