#include "core/Failures.h"

#include <cstdio>

namespace EntropyEngine::Core {

void reportFailure(std::string_view source, const std::exception_ptr& failure) noexcept {
    const auto print = [&](const char* message) {
        std::fprintf(stderr, "%.*s threw: %s\n", static_cast<int>(source.size()), source.data(), message);
    };
    try {
        std::rethrow_exception(failure);
    } catch (const std::exception& exception) {
        print(exception.what());
    } catch (...) {
        print("an exception of unknown type");
    }
}

}  // namespace EntropyEngine::Core
