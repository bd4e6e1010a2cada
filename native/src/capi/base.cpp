#include <array>
#include <cstdlib>
#include <new>
#include <system_error>

#include "capi/Guard.h"
#include "core/ProcessorCount.h"

namespace EntropyEngine::Core::CApi {
namespace {

// Small, because the loader gives a library's thread-local data the fast path only while it is under 512 bytes.
constinit thread_local std::array<char, 320> tLastError{};

}  // namespace

entropy_status fail(entropy_status status, std::string_view message) noexcept {
    tLastError[message.copy(tLastError.data(), tLastError.size() - 1)] = '\0';
    return status;
}

entropy_status failWithCurrentException() noexcept {
    try {
        throw;
    } catch (const std::invalid_argument& error) {
        return fail(ENTROPY_ERROR_ARGUMENT, error.what());
    } catch (const std::out_of_range& error) {
        return fail(ENTROPY_ERROR_ARGUMENT, error.what());
    } catch (const std::logic_error& error) {
        return fail(ENTROPY_ERROR_STATE, error.what());
    } catch (const std::bad_alloc&) {
        return fail(ENTROPY_ERROR_MEMORY, "native memory is exhausted");
    } catch (const std::system_error& error) {
        const bool exhausted = error.code() == std::errc::resource_unavailable_try_again;
        return fail(exhausted ? ENTROPY_ERROR_MEMORY : ENTROPY_ERROR_INTERNAL, error.what());
    } catch (const std::exception& error) {
        return fail(ENTROPY_ERROR_INTERNAL, error.what());
    } catch (...) {
        return fail(ENTROPY_ERROR_INTERNAL, "an exception of unknown type");
    }
}

char* handOver(std::string_view text) noexcept {
    auto* copy = static_cast<char*>(std::malloc(text.size() + 1));
    if (copy != nullptr) copy[text.copy(copy, text.size())] = '\0';
    return copy;
}

}  // namespace EntropyEngine::Core::CApi

using namespace EntropyEngine::Core;

const char* entropy_last_error(void) {
    return CApi::tLastError.data();
}

entropy_status entropy_wait_point_enlist(entropy_wait_point* point, entropy_callback wake, uint64_t context) {
    return CApi::guarded([&] { reinterpret_cast<WaitPoint*>(point)->enlist({wake, context}); });
}

void entropy_wait_point_withdraw(entropy_wait_point* point, entropy_callback wake, uint64_t context) {
    CApi::clearVectorState();
    reinterpret_cast<WaitPoint*>(point)->withdraw({wake, context});
}

entropy_status entropy_check_stack(void) {
    // Stricter than the checks of the steps that follow, which are made some frames deeper and must not refuse.
    constexpr uintptr_t kRoomForSteps = uintptr_t{8} * 1024;
    return ThreadContext::isAbove(ThreadContext::current().stackFloor + kRoomForSteps) ? ENTROPY_OK
                                                                                       : ENTROPY_ERROR_STACK;
}

void entropy_set_processor_count(int32_t count) {
    setProcessorCount(static_cast<uint32_t>(count));
}

void entropy_string_free(char* text) {
    CApi::clearVectorState();
    std::free(text);
}
