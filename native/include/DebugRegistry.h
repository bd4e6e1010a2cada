#pragma once

#include <cstdint>
#include <mutex>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "INamed.h"

namespace EntropyEngine::Core::Debug {

/// The process-wide list of named objects, for finding and listing them while debugging.
///
/// Thread-safe. It owns no object: unregister one before its destruction begins, as DebugRegistration does. getName()
/// is called under the registry's lock and must not use the registry. Results are in the order of registration.
class DebugRegistry {
public:
    struct Entry {
        const INamed* object;
        std::string name;
        std::string typeName;
    };

    static DebugRegistry& getInstance();

    /// Registering an object again changes its type name. Throws std::invalid_argument for null.
    void registerObject(const INamed* object, std::string_view typeName);

    /// False if the object was not registered.
    bool unregisterObject(const INamed* object);

    /// Every object, with the name it has now.
    std::vector<Entry> entries() const;

    std::vector<Entry> findByName(std::string_view name) const;
    std::vector<Entry> findByType(std::string_view typeName) const;

    /// Logs the number of objects and then each of them, at Info in the category "DebugRegistry".
    void logAllObjects() const;

private:
    struct Record {
        uint64_t sequence;
        std::string typeName;
    };

    DebugRegistry() = default;

    mutable std::mutex _mutex;  // guards the members below
    std::unordered_map<const INamed*, Record> _records;
    uint64_t _registrations = 0;
};

/// Keeps an object registered for its own lifetime. Make it the last member of the most derived class.
class DebugRegistration {
public:
    [[nodiscard]] DebugRegistration(const INamed& object, std::string_view typeName) : _object(&object) {
        DebugRegistry::getInstance().registerObject(_object, typeName);
    }
    DebugRegistration(const DebugRegistration&) = delete;
    DebugRegistration& operator=(const DebugRegistration&) = delete;
    ~DebugRegistration() { DebugRegistry::getInstance().unregisterObject(_object); }

private:
    const INamed* _object;  // not owned
};

}  // namespace EntropyEngine::Core::Debug
