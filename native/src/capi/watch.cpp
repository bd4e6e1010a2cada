#include "entropy/host/watch.h"

#include "capi/Guard.h"

#ifdef __linux__

#include <poll.h>
#include <sys/inotify.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstring>
#include <memory>
#include <system_error>

struct entropy_notices {
    int descriptor = -1;
    bool inPass = false;
    int64_t unread = 0;  // bytes of this pass that the kernel still holds
    size_t position = 0;
    size_t filled = 0;
    const char* name = "";  // points into `buffer`
    std::array<char, size_t{64} * 1024> buffer{};
};

namespace EntropyEngine::Core::CApi::Notices {

constexpr uint32_t kWritten = IN_MODIFY | IN_ATTRIB;
constexpr uint32_t kArrived = IN_CREATE | IN_MOVED_TO;
constexpr uint32_t kLeft = IN_DELETE | IN_MOVED_FROM | IN_DELETE_SELF | IN_MOVE_SELF;

inline int64_t kindsIn(uint32_t mask) {
    const auto when = [mask](uint32_t bits, int64_t kind) { return (mask & bits) != 0 ? kind : 0; };
    return when(kWritten, ENTROPY_NOTICE_WRITTEN) | when(kArrived, ENTROPY_NOTICE_ARRIVED) |
           when(kLeft | IN_UNMOUNT | IN_IGNORED, ENTROPY_NOTICE_LEFT) | when(IN_CLOSE_WRITE, ENTROPY_NOTICE_CLOSED);
}

inline entropy_status refusal(int error) {
    switch (error) {
        case ENOENT:
        case ENOTDIR:
        case ELOOP:
            return fail(ENTROPY_NOTICES_MISSING, "the folder is missing");
        case EACCES:
            return fail(ENTROPY_NOTICES_DENIED, "the folder cannot be read");
        case ENOSPC:
            return fail(ENTROPY_NOTICES_REFUSED, "the limit fs.inotify.max_user_watches is reached");
        case EMFILE:
            return fail(ENTROPY_NOTICES_REFUSED,
                        "the limit fs.inotify.max_user_instances, or that of open files, is reached");
        default:
            return fail(ENTROPY_NOTICES_REFUSED, std::generic_category().message(error));
    }
}

// Returns false at the end of a pass.
inline bool refill(entropy_notices& notices) {
    if (!notices.inPass) {
        int queued = 0;
        notices.unread = ioctl(notices.descriptor, FIONREAD, &queued) == 0 ? queued : 1;
    }
    const ssize_t size =
        notices.unread > 0 ? read(notices.descriptor, notices.buffer.data(), notices.buffer.size()) : 0;
    notices.inPass = size > 0;
    if (notices.inPass) {
        notices.unread -= size;
        notices.position = 0;
        notices.filled = static_cast<size_t>(size);
    }
    return notices.inPass;
}

}  // namespace EntropyEngine::Core::CApi::Notices

int64_t entropy_notices_create(void) {
    using namespace EntropyEngine::Core::CApi;
    return guarded([]() -> int64_t {
        auto notices = std::make_unique<entropy_notices>();
        notices->descriptor = inotify_init1(IN_NONBLOCK | IN_CLOEXEC);
        if (notices->descriptor < 0) return Notices::refusal(errno);
        return reinterpret_cast<int64_t>(notices.release());
    });
}

void entropy_notices_destroy(entropy_notices* notices) {
    close(notices->descriptor);
    delete notices;
}

int32_t entropy_notices_add(entropy_notices* notices, const char* folder) {
    using namespace EntropyEngine::Core::CApi;
    return guarded([&] {
        const uint32_t mask =
            Notices::kWritten | Notices::kArrived | Notices::kLeft | IN_CLOSE_WRITE | IN_ONLYDIR | IN_EXCL_UNLINK;
        const int number = inotify_add_watch(notices->descriptor, folder, mask);
        return number < 0 ? Notices::refusal(errno) : number;
    });
}

void entropy_notices_remove(entropy_notices* notices, int32_t folder) {
    inotify_rm_watch(notices->descriptor, folder);  // fails if the folder has gone, and its watch with it
}

void entropy_notices_wait(entropy_notices* notices, int32_t millis) {
    pollfd request{notices->descriptor, POLLIN, 0};
    poll(&request, 1, millis);
}

int64_t entropy_notices_next(entropy_notices* notices) {
    using namespace EntropyEngine::Core::CApi;
    clearVectorState();
    if (notices->position == notices->filled && !Notices::refill(*notices)) return 0;
    const char* const start = notices->buffer.data() + notices->position;
    inotify_event event{};
    std::memcpy(&event, start, sizeof event);
    notices->position += sizeof event + event.len;
    notices->name = event.len == 0 ? "" : start + sizeof event;
    if ((event.mask & IN_Q_OVERFLOW) != 0) return ENTROPY_NOTICE_LOST;
    return (int64_t{event.wd} << ENTROPY_NOTICE_BITS) | Notices::kindsIn(event.mask);
}

const char* entropy_notices_name(entropy_notices* notices) {
    return notices->name;
}

#else

int64_t entropy_notices_create(void) {
    return EntropyEngine::Core::CApi::fail(ENTROPY_NOTICES_REFUSED, "only Linux has inotify");
}

// Every platform's library exports the same names. Without an instance, none of these can be called.
void entropy_notices_destroy(entropy_notices* /*notices*/) {}

int32_t entropy_notices_add(entropy_notices* /*notices*/, const char* /*folder*/) {
    return ENTROPY_NOTICES_REFUSED;
}

void entropy_notices_remove(entropy_notices* /*notices*/, int32_t /*folder*/) {}

void entropy_notices_wait(entropy_notices* /*notices*/, int32_t /*millis*/) {}

int64_t entropy_notices_next(entropy_notices* /*notices*/) {
    return 0;
}

const char* entropy_notices_name(entropy_notices* /*notices*/) {
    return "";
}

#endif
