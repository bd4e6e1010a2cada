#include "core/Failures.h"

#include <cstdio>

#include "Logger.h"

namespace EntropyEngine::Core {

void reportFailure(std::string_view source, const std::exception_ptr& failure) noexcept {
    try {
        Logging::Logger::global().log(Logging::LogLevel::Error, "Callback", describeFailure(source, failure));
    } catch (...) {
        static_cast<void>(std::fputs("A callback threw, and there is no memory left to say more\n", stderr));
    }
}

std::string describeFailure(std::string_view source, const std::exception_ptr& failure) {
    const std::string opening = std::string(source) + " threw: ";
    try {
        std::rethrow_exception(failure);
    } catch (const std::exception& exception) {
        return opening + exception.what();
    } catch (...) {
        return opening + "an exception of unknown type";
    }
}

}  // namespace EntropyEngine::Core
