#include "EntropyServiceRegistry.h"

#include <algorithm>
#include <stdexcept>
#include <string>
#include <unordered_map>
#include <unordered_set>

namespace EntropyEngine::Core {
namespace {

/// A depth-first walk with an explicit stack, which is also the path to name when it meets itself.
class DependencyWalk {
public:
    void add(const TypeSystem::TypeID& type, const std::shared_ptr<EntropyService>& service) {
        _nodes.emplace(type, Node{service, service->dependsOnTypes()});
    }

    void visit(const TypeSystem::TypeID& type) {
        enter(_nodes.at(type));
        while (!_path.empty()) {
            Node& node = *_path.back();
            if (node.nextDependency < node.dependencies.size()) {
                enter(dependencyOf(node, node.dependencies[node.nextDependency++]));
                continue;
            }
            node.mark = Mark::Done;
            _path.pop_back();
            if (_listed.insert(node.service.get()).second) {
                _order.push_back(node.service);
            }
        }
    }

    EntropyServiceRegistry::ServiceList takeOrder() { return std::move(_order); }

private:
    enum class Mark : uint8_t { Unseen, OnPath, Done };

    struct Node {
        std::shared_ptr<EntropyService> service;
        std::vector<TypeSystem::TypeID> dependencies;
        size_t nextDependency = 0;
        Mark mark = Mark::Unseen;
    };

    Node& dependencyOf(const Node& node, const TypeSystem::TypeID& type) {
        const auto found = _nodes.find(type);
        if (found == _nodes.end()) {
            throw std::logic_error(std::string("service ") + node.service->name() + " depends on " +
                                   (type.name.empty() ? "type " + std::to_string(type.id) : type.name) +
                                   ", which is not registered");
        }
        return found->second;
    }

    void enter(Node& node) {
        if (node.mark == Mark::OnPath) {
            std::string message = "services depend on each other in a cycle: ";
            for (auto step = std::ranges::find(_path, &node); step != _path.end(); ++step) {
                message.append((*step)->service->name()).append(" -> ");
            }
            throw std::logic_error(message + node.service->name());
        }
        if (node.mark == Mark::Unseen) {
            node.mark = Mark::OnPath;
            _path.push_back(&node);
        }
    }

    std::unordered_map<TypeSystem::TypeID, Node> _nodes;
    std::vector<Node*> _path;
    std::unordered_set<const EntropyService*> _listed;  // a service may be registered under several types
    EntropyServiceRegistry::ServiceList _order;
};

}  // namespace

EntropyServiceRegistry::~EntropyServiceRegistry() {
    while (!_entries.empty()) {
        const auto service = std::move(_entries.back().service);
        _entries.pop_back();
        unstampIfGone(*service);
    }
}

bool EntropyServiceRegistry::registerService(std::shared_ptr<EntropyService> service) {
    const TypeSystem::TypeID type = service ? service->typeId() : TypeSystem::TypeID{};
    return registerService(type, std::move(service));
}

bool EntropyServiceRegistry::registerService(const TypeSystem::TypeID& type, std::shared_ptr<EntropyService> service) {
    if (!service) {
        throw std::invalid_argument("the service is null");
    }
    std::shared_ptr<EntropyService> replaced;  // dies after the lock
    const std::lock_guard lock(_mutex);
    auto entry = std::ranges::find(_entries, type, &Entry::type);
    if (entry == _entries.end()) {
        entry = _entries.insert(entry, {type, nullptr});
    }
    HandleAccess::set(*service, this, static_cast<uint32_t>(entry - _entries.begin()), ++_registrations);
    replaced = std::exchange(entry->service, std::move(service));
    if (replaced) {
        unstampIfGone(*replaced);
    }
    return !replaced;
}

bool EntropyServiceRegistry::unregisterService(const TypeSystem::TypeID& type) {
    std::shared_ptr<EntropyService> removed;  // dies after the lock
    const std::lock_guard lock(_mutex);
    const auto entry = std::ranges::find(_entries, type, &Entry::type);
    if (entry == _entries.end()) {
        return false;
    }
    removed = std::move(entry->service);
    _entries.erase(entry);
    unstampIfGone(*removed);
    return true;
}

std::shared_ptr<EntropyService> EntropyServiceRegistry::get(const TypeSystem::TypeID& type) const {
    const std::lock_guard lock(_mutex);
    const auto entry = std::ranges::find(_entries, type, &Entry::type);
    return entry != _entries.end() ? entry->service : nullptr;
}

bool EntropyServiceRegistry::isValid(const EntropyService* service) const {
    const std::lock_guard lock(_mutex);
    return holds(service);
}

size_t EntropyServiceRegistry::serviceCount() const {
    const std::lock_guard lock(_mutex);
    return _entries.size();
}

EntropyServiceRegistry::ServiceList EntropyServiceRegistry::dependencyOrder() const {
    std::vector<Entry> entries;
    {
        const std::lock_guard lock(_mutex);
        entries = _entries;
    }
    DependencyWalk walk;
    for (const Entry& entry : entries) {
        walk.add(entry.type, entry.service);
    }
    for (const Entry& entry : entries) {
        walk.visit(entry.type);
    }
    return walk.takeOrder();
}

void EntropyServiceRegistry::advance(EntropyService& service, ServiceState target) {
    switch (target) {
        case ServiceState::Loaded:
            service.load();
            break;
        case ServiceState::Started:
            service.start();
            break;
        case ServiceState::Stopped:
            service.stop();
            break;
        case ServiceState::Unloaded:
            service.unload();
            break;
        default:
            throw std::invalid_argument("no hook leads to that service state");
    }
    service.setState(target);
}

bool EntropyServiceRegistry::isDue(const EntropyService& service, ServiceState target) noexcept {
    switch (service.state()) {
        case ServiceState::Loaded:
        case ServiceState::Stopped:
            return target == ServiceState::Started || target == ServiceState::Unloaded;
        case ServiceState::Started:
            return target == ServiceState::Stopped || target == ServiceState::Unloaded;
        default:
            return target == ServiceState::Loaded;
    }
}

void EntropyServiceRegistry::advanceAll(ServiceState target) const {
    ServiceList order = dependencyOrder();
    if (target >= ServiceState::Stopped) {
        std::ranges::reverse(order);
    }
    for (const auto& service : order) {
        if (isValid(service.get())) {  // an earlier hook may have removed it
            advance(*service, target);
        }
    }
}

bool EntropyServiceRegistry::holds(const EntropyService* service) const noexcept {
    return std::ranges::any_of(_entries, [service](const Entry& entry) { return entry.service.get() == service; });
}

void EntropyServiceRegistry::unstampIfGone(EntropyService& service) const noexcept {
    if (service.handleOwner() == this && !holds(&service)) {
        HandleAccess::clear(service);
    }
}

}  // namespace EntropyEngine::Core
