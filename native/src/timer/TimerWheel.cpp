#include "timer/TimerWheel.h"

namespace EntropyEngine::Core::Timers {

void TimerWheel::file(TimerNode& node) noexcept {
    const auto key = static_cast<uint64_t>(std::max(node.deadline, _time));
    const auto level = static_cast<uint32_t>(std::bit_width((key ^ static_cast<uint64_t>(_time)) | 1) - 1) / kBits;
    const auto digit = static_cast<uint32_t>(key >> level * kBits) % kWidth;
    node.bucket = static_cast<uint16_t>(level * kWidth + digit);
    Bucket& bucket = _buckets[node.bucket];
    bucket.timers.append(node);
    bucket.earliest = std::min(bucket.earliest, static_cast<Deadline>(key));
    _occupied[level] |= uint64_t{1} << digit;
}

void TimerWheel::fileOldestOfIntake() noexcept {
    auto& oldest = *static_cast<TimerNode*>(_buckets[kIntake].timers.next);
    remove(oldest);
    file(oldest);
}

uint32_t TimerWheel::firstBucket() const noexcept {
    for (uint32_t level = 0; level < kLevels; ++level) {
        if (_occupied[level] != 0) return level * kWidth + static_cast<uint32_t>(std::countr_zero(_occupied[level]));
    }
    return kBuckets;
}

Deadline TimerWheel::earliest() const noexcept {
    const uint32_t index = firstBucket();
    return std::min(index == kBuckets ? kNever : _buckets[index].earliest, _buckets[kIntake].earliest);
}

TimerNode* TimerWheel::takeDue(Deadline now) noexcept {
    while (_intakeSize != 0 && _buckets[kIntake].earliest <= now) fileOldestOfIntake();
    for (uint32_t index = firstBucket(); index != kBuckets; index = firstBucket()) {
        const Bucket& bucket = _buckets[index];
        if (bucket.earliest > now || bucket.earliest == kNever) break;
        _time = bucket.earliest;
        if (index < kWidth) {
            auto* first = static_cast<TimerNode*>(bucket.timers.next);
            remove(*first);
            return first;
        }
        spread(index);
    }
    return nullptr;
}

void TimerWheel::spread(uint32_t index) noexcept {
    const Link* const end = &_buckets[index].timers;
    Link* member = end->next;
    markEmpty(index);
    while (member != end) {
        auto* node = static_cast<TimerNode*>(member);
        member = member->next;
        file(*node);
    }
}

size_t TimerWheel::countDue(Deadline now) const noexcept {
    size_t due = 0;
    for (const Bucket& bucket : _buckets) {
        if (bucket.earliest > now) continue;
        for (const Link* member = bucket.timers.next; member != &bucket.timers; member = member->next) {
            if (static_cast<const TimerNode*>(member)->deadline <= now) ++due;
        }
    }
    return due;
}

}  // namespace EntropyEngine::Core::Timers
