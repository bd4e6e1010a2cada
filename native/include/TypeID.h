#pragma once

#include <array>
#include <compare>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <type_traits>

namespace EntropyEngine::Core::TypeSystem {

/// The 64-bit FNV-1a hash of a name's bytes: the same on every compiler and platform, and in every release.
constexpr uint64_t stableHash(std::string_view name) noexcept {
    uint64_t hash = 0xcbf29ce484222325ULL;
    for (const char c : name) {
        hash = (hash ^ static_cast<unsigned char>(c)) * 0x100000001b3ULL;
    }
    return hash;
}

/// Identifies a type. The id alone decides equality, order and hash; the name is for people and may be empty.
struct TypeID {
    uint64_t id = 0;
    std::string name;

    friend bool operator==(const TypeID& a, const TypeID& b) noexcept { return a.id == b.id; }
    friend std::strong_ordering operator<=>(const TypeID& a, const TypeID& b) noexcept { return a.id <=> b.id; }
};

namespace Detail {

template <class T>
constexpr auto signatureOf() noexcept {
#if defined(_MSC_VER) && !defined(__clang__)
    return std::string_view(__FUNCSIG__);
#else
    return std::string_view(__PRETTY_FUNCTION__);
#endif
}

/// The compiler's spelling of T, cut out of a signature at the place where `double` appears for a known type.
template <class T>
constexpr std::string_view spellingOf() noexcept {
    constexpr std::string_view kProbeName = "double";
    constexpr std::string_view kProbe = signatureOf<double>();
    constexpr std::string_view kSignature = signatureOf<T>();
    return kSignature.substr(kProbe.rfind(kProbeName), kSignature.size() - kProbe.size() + kProbeName.size());
}

constexpr bool isNameCharacter(char c) noexcept {
    return c == '_' || (c >= '0' && c <= '9') || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
}

/// A spelling without what compilers disagree on: MSVC's class keys, and spaces that separate no two words.
template <size_t Capacity>
struct PortableName {
    std::array<char, Capacity> text{};
    size_t size = 0;

    constexpr explicit PortableName(std::string_view rest) noexcept {
        while (!rest.empty()) {
            const bool afterWord = size > 0 && isNameCharacter(text[size - 1]);
            if (const size_t key = afterWord ? 0 : classKeyLength(rest); key > 0) {
                rest.remove_prefix(key);
                continue;
            }
            if (rest.front() != ' ' || (afterWord && rest.size() > 1 && isNameCharacter(rest[1]))) {
                text[size++] = rest.front();
            }
            rest.remove_prefix(1);
        }
    }

    static constexpr size_t classKeyLength(std::string_view rest) noexcept {
        for (const std::string_view key : {"class ", "struct ", "enum ", "union "}) {
            if (rest.starts_with(key)) {
                return key.size();
            }
        }
        return 0;
    }
};

template <class T>
inline constexpr PortableName<spellingOf<T>().size()> kPortableName{spellingOf<T>()};

}  // namespace Detail

/// T's qualified name, without const, volatile or reference. Compilers agree on it for classes and enums in named
/// namespaces. Types with one name (in the unnamed namespaces of two files, say) cannot be told apart.
template <class T>
constexpr std::string_view typeName() noexcept {
    const auto& name = Detail::kPortableName<std::remove_cvref_t<T>>;
    return {name.text.data(), name.size};
}

/// The id of `createTypeId<T>()`, as a constant.
template <class T>
inline constexpr uint64_t kTypeHash = stableHash(typeName<T>());

/// The TypeID of T: its qualified name and that name's stable hash.
template <class T>
TypeID createTypeId() {
    return {kTypeHash<T>, std::string(typeName<T>())};
}

}  // namespace EntropyEngine::Core::TypeSystem

template <>
struct std::hash<EntropyEngine::Core::TypeSystem::TypeID> {
    size_t operator()(const EntropyEngine::Core::TypeSystem::TypeID& type) const noexcept {
        return std::hash<uint64_t>{}(type.id);
    }
};
