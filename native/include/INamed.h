#pragma once

#include <mutex>
#include <string>
#include <string_view>
#include <utility>

namespace EntropyEngine::Core::Debug {

/// An object with a name for diagnostics. The DebugRegistry may read the name from any thread.
class INamed {
public:
    virtual ~INamed() = default;

    virtual void setName(std::string_view name) = 0;
    virtual std::string getName() const = 0;

    bool hasName() const { return !getName().empty(); }
};

/// A thread-safe INamed, to derive from or to hold.
class Named : public INamed {
public:
    Named() = default;
    explicit Named(std::string name) : _name(std::move(name)) {}

    void setName(std::string_view name) override {
        const std::lock_guard lock(_nameMutex);
        _name = name;
    }

    std::string getName() const override {
        const std::lock_guard lock(_nameMutex);
        return _name;
    }

private:
    mutable std::mutex _nameMutex;
    std::string _name;
};

}  // namespace EntropyEngine::Core::Debug
