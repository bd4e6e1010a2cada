#pragma once

#include <initializer_list>
#include <memory>
#include <optional>
#include <span>
#include <string_view>
#include <type_traits>
#include <vector>

#include "EntropyObject.h"
#include "TypeID.h"

namespace EntropyEngine::Core::TypeSystem {

/// One data member of a reflected type.
class FieldInfo {
public:
    /// What ENTROPY_FIELD expands to. The name must live as long as the program.
    template <class Owner, auto Member>
    static FieldInfo of(std::string_view name) {
        FieldInfo field;
        field._name = name;
        field._type = createTypeId<decltype(std::declval<Owner&>().*Member)>();
        field._ownerType = kTypeHash<Owner>;
        field._addressIn = [](const void* owner) -> const void* {
            return std::addressof(static_cast<const Owner*>(owner)->*Member);
        };
        if constexpr (std::is_polymorphic_v<Owner>) {
            field._asOwner = [](const EntropyObject* object) -> const void* {
                return dynamic_cast<const Owner*>(object);
            };
        }
        return field;
    }

    std::string_view name() const noexcept { return _name; }
    const TypeID& type() const noexcept { return _type; }

    /// A copy of this field of `object`. Empty unless the field is a T and `object` is of the reflected type; an
    /// EntropyObject is judged by its dynamic type.
    template <class T, class Object>
    std::optional<T> get(const Object& object) const {
        const void* owner = kTypeHash<Object> == _ownerType ? std::addressof(object) : nullptr;
        if constexpr (std::is_base_of_v<EntropyObject, Object>) {
            if (_asOwner != nullptr) {
                owner = _asOwner(std::addressof(object));
            }
        }
        if (owner == nullptr || kTypeHash<T> != _type.id) {
            return std::nullopt;
        }
        return *static_cast<const T*>(_addressIn(owner));
    }

private:
    FieldInfo() = default;

    std::string_view _name;
    TypeID _type;
    uint64_t _ownerType = 0;
    const void* (*_addressIn)(const void*) = nullptr;
    const void* (*_asOwner)(const EntropyObject*) = nullptr;
};

/// The id, name and fields of a type that was registered with ENTROPY_REFLECT.
class TypeInfo {
public:
    /// T's description, which lives as long as the program; null if T itself is not registered.
    template <class T>
    static const TypeInfo* get() {
        using Tag = std::type_identity<std::remove_cv_t<T>>;
        if constexpr (requires { entropyReflectedFields(Tag{}); }) {
            static const TypeInfo* const info = new TypeInfo(createTypeId<T>(), entropyReflectedFields(Tag{}));
            return info;
        } else {
            return nullptr;
        }
    }

    const TypeID& id() const noexcept { return _id; }
    std::string_view name() const noexcept { return _id.name; }

    /// The fields, in the order that ENTROPY_REFLECT declares them.
    std::span<const FieldInfo> fields() const noexcept { return _fields; }

    /// The field of that name, or null.
    const FieldInfo* findField(std::string_view name) const noexcept;

private:
    TypeInfo(TypeID id, std::vector<FieldInfo> fields);

    TypeID _id;
    std::vector<FieldInfo> _fields;
};

}  // namespace EntropyEngine::Core::TypeSystem

/// Registers the enclosing class and the listed fields, private ones included. Write it anywhere in the class body:
/// `ENTROPY_REFLECT(Player, ENTROPY_FIELD(health), ENTROPY_FIELD(name))`.
#define ENTROPY_REFLECT(Type, ...)                                                           \
    friend std::vector<::EntropyEngine::Core::TypeSystem::FieldInfo> entropyReflectedFields( \
        std::type_identity<Type>) {                                                          \
        using EntropyReflected [[maybe_unused]] = Type;                                      \
        return {__VA_ARGS__};                                                                \
    }

/// Names a data member inside ENTROPY_REFLECT.
#define ENTROPY_FIELD(member) \
    ::EntropyEngine::Core::TypeSystem::FieldInfo::of<EntropyReflected, &EntropyReflected::member>(#member)
