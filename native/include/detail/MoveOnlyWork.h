#pragma once

#include <concepts>
#include <cstdlib>
#include <functional>
#include <type_traits>
#include <utility>

namespace EntropyEngine::Core::Concurrency::Detail {

/// A temporary callable that std::function may be unable to copy.
///
/// Asking whether it can be copied is no use, since a std::vector of std::unique_ptr says yes. So this takes all whose
/// copy could throw. libstdc++ and libc++ put those on the heap in any case, so wrapping them adds no allocation.
template <typename Callable>
concept MayBeMoveOnly = std::is_class_v<Callable> && !std::is_const_v<Callable> && std::invocable<Callable&> &&
                        std::move_constructible<Callable> && !std::is_nothrow_copy_constructible_v<Callable> &&
                        !requires(Callable& function) { function.target_type(); };

/// Lets such a callable into a std::function that is only ever moved, as a group's posts are.
template <typename Callable>
class MoveOnlyWork {
public:
    /// Empty if the callable is, as a std::move_only_function can be.
    static std::function<void()> wrap(Callable&& callable) {
        if constexpr (requires { callable == nullptr; }) {
            if (callable == nullptr) return nullptr;
        }
        return MoveOnlyWork(std::move(callable));
    }

    MoveOnlyWork(MoveOnlyWork&&) = default;  // NOLINT(performance-noexcept-move-constructor): as the callable's is
    // Not noexcept, or libc++ would hold the object in place and move it by copying.
    MoveOnlyWork(const MoveOnlyWork& /*other*/) : _callable(neverCopied()) {}
    MoveOnlyWork& operator=(const MoveOnlyWork&) = delete;
    ~MoveOnlyWork() = default;

    void operator()() { static_cast<void>(_callable()); }

private:
    explicit MoveOnlyWork(Callable&& callable) : _callable(std::move(callable)) {}

    static Callable neverCopied() { std::abort(); }

    Callable _callable;
};

}  // namespace EntropyEngine::Core::Concurrency::Detail
