#pragma once

#include <functional>
#include <memory>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "EntropyService.h"

namespace EntropyEngine::Core::Testing {

/// A service whose type is its name, and whose hooks pass `name:hook` to a script.
class ScriptedService : public EntropyService {
public:
    using Script = std::function<void(const std::string&)>;

    static TypeSystem::TypeID typeNamed(const std::string& name) { return {TypeSystem::stableHash(name), name}; }

    ScriptedService(std::string name, const std::vector<std::string>& dependencies, Script script)
        : _name(std::move(name)), _script(std::move(script)) {
        for (const std::string& dependency : dependencies) {
            _dependencies.push_back(typeNamed(dependency));
        }
    }

    const char* id() const override { return _name.c_str(); }
    const char* name() const override { return _name.c_str(); }
    TypeSystem::TypeID typeId() const override { return typeNamed(_name); }
    std::vector<TypeSystem::TypeID> dependsOnTypes() const override { return _dependencies; }
    void load() override { _script(_name + ":load"); }
    void start() override { _script(_name + ":start"); }
    void stop() override { _script(_name + ":stop"); }
    void unload() override { _script(_name + ":unload"); }

private:
    std::string _name;
    Script _script;
    std::vector<TypeSystem::TypeID> _dependencies;
};

}  // namespace EntropyEngine::Core::Testing
