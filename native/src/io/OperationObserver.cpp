#include "io/OperationObserver.h"

#include "io/Errors.h"
#include "io/HostValues.h"
#include "io/Operation.h"

#include <thread>

namespace EntropyEngine::Core::IO {
namespace {

// A host that is short of memory may recover. One that has been collected with its group does not.
bool asksAgain(int64_t answer) {
    return answer < 0 && answer != HostCallback::kFailed;
}

}  // namespace

void OperationObserver::started() const noexcept {
    if (_host) {
        _host(ENTROPY_IO_STARTED, _id);
    }
}

bool OperationObserver::finished(Operation& operation) const noexcept {
    if (!_host) {
        return false;
    }
    OperationResult& result = operation.result;
    std::vector<entropy_io_metadata> items;
    const bool converted = bestEffort([&] {
        for (const FileMetadata& metadata : result.metadata) {
            items.push_back(Host::toC(metadata));
        }
        for (const DirectoryEntry& entry : result.entries) {
            items.push_back(Host::toC(entry.metadata));
        }
    });
    entropy_io_error error{"Out of memory", "", static_cast<int32_t>(FileError::IOError), ENTROPY_IO_REASON_OTHER, 0};
    if (result.status == FileOpStatus::Failed) {
        error = Host::toC(result.error);
    }
    const FileOpStatus status = converted ? result.status : FileOpStatus::Failed;
    entropy_io_result view{result.bytes.span().data(),
                           static_cast<int64_t>(result.bytes.size()),
                           static_cast<int64_t>(result.offset),
                           static_cast<int64_t>(result.bytesRead),
                           static_cast<int64_t>(result.bytesWritten),
                           items.data(),
                           static_cast<int64_t>(items.size()),
                           status == FileOpStatus::Failed ? &error : nullptr,
                           static_cast<int64_t>(status),
                           Host::toC(result.encoding)};
    int64_t answer = _host(ENTROPY_IO_FINISHED, _id, Host::addressOf(&view));
    if (view.bytes == nullptr) {
        result.bytes.disown();
    }
    if (answer < 0) {
        const bool wrote = view.error == nullptr && operation.access == Operation::Access::Write;
        const int64_t outcome = wrote ? view.bytes_written : -int64_t{error.code};
        while (asksAgain(answer = _host(ENTROPY_IO_STARVED, _id, outcome))) {
            std::this_thread::sleep_for(Host::kRetryInterval);
        }
    }
    return answer > 0;
}

bool OperationObserver::settled() const noexcept {
    return !asksAgain(_host(ENTROPY_IO_SETTLED, _id));
}

}  // namespace EntropyEngine::Core::IO
