#include "Reflection.h"

#include <algorithm>
#include <utility>

namespace EntropyEngine::Core::TypeSystem {

TypeInfo::TypeInfo(TypeID id, std::vector<FieldInfo> fields) : _id(std::move(id)), _fields(std::move(fields)) {}

const FieldInfo* TypeInfo::findField(std::string_view name) const noexcept {
    const auto found = std::ranges::find(_fields, name, &FieldInfo::name);
    return found != _fields.end() ? &*found : nullptr;
}

}  // namespace EntropyEngine::Core::TypeSystem
