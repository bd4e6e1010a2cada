#include "DebugRegistry.h"

#include <map>
#include <stdexcept>
#include <utility>

#include "Logger.h"

namespace EntropyEngine::Core::Debug {

DebugRegistry& DebugRegistry::getInstance() {
    static auto* const instance = new DebugRegistry;
    return *instance;
}

void DebugRegistry::registerObject(const INamed* object, std::string_view typeName) {
    if (object == nullptr) {
        throw std::invalid_argument("the object to register is null");
    }
    std::string type(typeName);
    const std::lock_guard lock(_mutex);
    _records.try_emplace(object, Record{_registrations++, {}}).first->second.typeName = std::move(type);
}

bool DebugRegistry::unregisterObject(const INamed* object) {
    const std::lock_guard lock(_mutex);
    return _records.erase(object) != 0;
}

std::vector<DebugRegistry::Entry> DebugRegistry::entries() const {
    std::map<uint64_t, Entry> bySequence;
    {
        const std::lock_guard lock(_mutex);
        for (const auto& [object, record] : _records) {
            bySequence.emplace(record.sequence, Entry{object, object->getName(), record.typeName});
        }
    }
    std::vector<Entry> all;
    all.reserve(bySequence.size());
    for (auto& [sequence, entry] : bySequence) {
        all.push_back(std::move(entry));
    }
    return all;
}

std::vector<DebugRegistry::Entry> DebugRegistry::findByName(std::string_view name) const {
    std::vector<Entry> found = entries();
    std::erase_if(found, [name](const Entry& entry) { return entry.name != name; });
    return found;
}

std::vector<DebugRegistry::Entry> DebugRegistry::findByType(std::string_view typeName) const {
    std::vector<Entry> found = entries();
    std::erase_if(found, [typeName](const Entry& entry) { return entry.typeName != typeName; });
    return found;
}

void DebugRegistry::logAllObjects() const {
    const std::vector<Entry> all = entries();
    ENTROPY_LOG_INFO_CAT("DebugRegistry", "Registered objects: " + std::to_string(all.size()));
    for (const Entry& entry : all) {
        ENTROPY_LOG_INFO_CAT("DebugRegistry", entry.typeName + " \"" + entry.name + "\"");
    }
}

}  // namespace EntropyEngine::Core::Debug
