#include "io/OperationObserver.h"

#include "io/Errors.h"
#include "io/HostValues.h"
#include "io/Operation.h"

namespace EntropyEngine::Core::IO {

void OperationObserver::started() const noexcept {
    if (_host) {
        _host(ENTROPY_IO_STARTED, _id);
    }
}

bool OperationObserver::finished(OperationResult& result) const noexcept {
    if (!_host) {
        return false;
    }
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
                           static_cast<int32_t>(status),
                           static_cast<int32_t>(result.encoding.kind())};
    const bool wantsSettled = _host(ENTROPY_IO_FINISHED, _id, Host::addressOf(&view)) > 0;
    if (view.bytes == nullptr) {
        result.bytes.disown();
    }
    return wantsSettled;
}

void OperationObserver::settled() const noexcept {
    _host(ENTROPY_IO_SETTLED, _id);
}

}  // namespace EntropyEngine::Core::IO
