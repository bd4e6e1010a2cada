#include "entropy/host/io.h"

#include "capi/Concurrency.h"
#include "capi/Guard.h"
#include "capi/MemoryReserve.h"
#include "concurrency/GroupCore.h"
#include "io/BasedBackend.h"
#include "io/Errors.h"
#include "io/HostBackend.h"
#include "io/HostRequests.h"
#include "io/HostValues.h"
#include "io/LineBlocks.h"
#include "io/Operations.h"
#include "io/Paths.h"

struct entropy_io {
    EntropyEngine::Core::IO::FileSystemCore core;
    EntropyEngine::Core::HostCallback host;
    EntropyEngine::Core::IO::ReadLimit heapLimit;
    // One object for each of the host's backends, so that two mounts of it count as the same. The host serialises
    // mounts.
    std::map<int64_t, std::shared_ptr<EntropyEngine::Core::IO::IFileSystemBackend>> backends;
};

struct entropy_io_stream {
    std::unique_ptr<EntropyEngine::Core::IO::FileStream> stream;
    EntropyEngine::Core::HostCallback host;

    // For reading lines, which the host does not do once it has closed the stream.
    EntropyEngine::Core::IO::BackendFile& file;  // the stream's
    EntropyEngine::Core::IO::ReadLimit limit;
    std::optional<EntropyEngine::Core::IO::LineBlocks> lines;
};

namespace EntropyEngine::Core::CApi::HostFiles {

using namespace IO;

static_assert(ENTROPY_IO_MOST_THREADS == IoThreads::kMostThreads);

inline Location locationIn(const entropy_io* io, int64_t route, const char* path) {
    return {io->core.backend(static_cast<size_t>(route)), path};
}

inline int64_t reportFailure(const HostCallback& host, const FileErrorInfo& error) {
    const entropy_io_error view = Host::toC(error);
    host(ENTROPY_IO_ERROR, Host::addressOf(&view));
    return ENTROPY_IO_STREAM_FAILED;
}

// Nothing if the stream failed.
inline std::optional<uint64_t> callStream(FileStream& stream, int32_t function, uint8_t* bytes, int64_t number) {
    const auto size = static_cast<size_t>(number);
    const auto count = [](IoResult done) {
        return done.success() ? std::optional<uint64_t>(done.bytesTransferred) : std::nullopt;
    };
    const auto position = [&](bool done) { return done ? std::optional<uint64_t>(stream.tell()) : std::nullopt; };
    switch (function) {
        case ENTROPY_IO_STREAM_READ:
            return count(stream.read({bytes, size}));
        case ENTROPY_IO_STREAM_WRITE:
            return count(stream.write({bytes, size}));
        case ENTROPY_IO_STREAM_SEEK_SET:
            return position(stream.seek(number, std::ios_base::beg));
        case ENTROPY_IO_STREAM_SEEK_CUR:
            return position(stream.seek(number, std::ios_base::cur));
        case ENTROPY_IO_STREAM_SEEK_END:
            return position(stream.seek(number, std::ios_base::end));
        case ENTROPY_IO_STREAM_TELL:
            return position(true);
        case ENTROPY_IO_STREAM_EOF:
            return stream.eof() ? 1U : 0U;
        case ENTROPY_IO_STREAM_SIZE:
            return stream.size();
        case ENTROPY_IO_STREAM_TRUNCATE:
            return position(stream.truncate(size));
        case ENTROPY_IO_STREAM_FLUSH:
            return position(stream.flush());
        case ENTROPY_IO_STREAM_SYNC:
            return position(stream.sync());
        case ENTROPY_IO_STREAM_CLOSE:
            return position(stream.close());
        default:
            throw std::invalid_argument("unknown stream function " + std::to_string(function));
    }
}

inline int64_t readLines(entropy_io_stream& stream, entropy_io_lines& block, int64_t named) {
    try {
        LineBlocks& lines =
            stream.lines ? *stream.lines : stream.lines.emplace(stream.file, Host::namedEncoding(named), stream.limit);
        const size_t count = lines.next();
        block = {lines.bytes().data(), lines.bounds().data(), static_cast<int64_t>(lines.bytes().size()),
                 static_cast<int64_t>(lines.offset()), Host::toC(lines.encoding())};
        return static_cast<int64_t>(count);
    } catch (const FileException&) {
        return reportFailure(stream.host, describeCurrentException(stream.stream->path()));
    }
}

inline void addEdit(LineEdits& edits, int32_t kind, uint64_t line, uint64_t end, std::vector<std::string> texts) {
    switch (kind) {
        case ENTROPY_IO_EDIT_WRITE:
            return edits.write(line, std::move(texts.at(0)));
        case ENTROPY_IO_EDIT_INSERT:
            return edits.insert(line, std::move(texts));
        case ENTROPY_IO_EDIT_DELETE:
            return edits.erase(line, end);
        case ENTROPY_IO_EDIT_APPEND:
            return edits.append(std::move(texts.at(0)));
        case ENTROPY_IO_EDIT_REPLACE:
            return edits.replaceAll(texts.at(0));
        default:
            edits = LineEdits();
    }
}

}  // namespace EntropyEngine::Core::CApi::HostFiles

using namespace EntropyEngine::Core::CApi;
using namespace EntropyEngine::Core::CApi::HostFiles;

int64_t entropy_io_create(entropy_group* group, const entropy_io_config* config, entropy_callback host,
                          uint64_t context) {
    return guarded([&] {
        const VirtualFileSystem::Config settings = Host::configFrom(*config);
        const HostCallback callback{host, context};
        return Host::addressOf(new entropy_io{{coreOf(fromC(required(group, "group"))), settings, callback,
                                               BasedBackend::startingAt(config->base_directory)},
                                              callback,
                                              {settings, static_cast<uint64_t>(config->heap_bytes)},
                                              {}});
    });
}

void entropy_io_destroy(entropy_io* io) {
    delete io;
}

entropy_status entropy_io_close(entropy_io* io) {
    return guardedWithCallbacks([&] { return io->core.dispatcher().close(); });
}

int32_t entropy_io_has_room(entropy_io* io) {
    clearVectorState();
    return io->core.dispatcher().hasRoom() ? 1 : 0;
}

entropy_status entropy_io_help(entropy_io* io, int64_t awaited, int32_t timed) {
    return guardedWithCallbacks([&] {
        Dispatcher& dispatcher = io->core.dispatcher();
        if (awaited < 0) {
            return awaited == ENTROPY_IO_AWAIT_ROOM ? dispatcher.helpToMakeRoom() : dispatcher.helpToClose();
        }
        const OperationPtr operation = dispatcher.find(awaited);
        return operation && dispatcher.help(operation, timed != 0);
    });
}

int64_t entropy_io_serve(entropy_io* io, int32_t number) {
    clearVectorState();
    return io->core.dispatcher().serve(static_cast<uint32_t>(number));
}

entropy_wait_point* entropy_io_progress(entropy_io* io) {
    return toC(io->core.dispatcher().progress());
}

int64_t entropy_io_route(entropy_io* io, const char* path, entropy_io_snapshot* snapshot) {
    return guardedWithCallbacks([&] {
        const auto route = static_cast<int64_t>(io->core.route(path));
        if (snapshot != nullptr) {
            const FileMetadata metadata = Operations::describeOrMissing(locationIn(io, route, path));
            *snapshot = {static_cast<int64_t>(metadata.size), Host::toC(metadata).flags, {}};
            metadata.owner.value_or("").copy(snapshot->owner, sizeof snapshot->owner - 1);
        }
        return route;
    });
}

char* entropy_io_key(entropy_io* io, int64_t route, const char* path) {
    return guardedText([&] { return Operations::keyOrPath(locationIn(io, route, path)); });
}

int32_t entropy_io_glob_matches(const char* name, const char* pattern) {
    clearVectorState();
    return Paths::matchesGlob(name, pattern) ? 1 : 0;
}

entropy_status entropy_io_submit(entropy_io* io, int64_t operation, const entropy_io_request* request) {
    return guardedWithCallbacks([&] {
        requireMemoryReserve();
        io->core.submitAtOnce(Host::operationFor(io->core, *request, io->heapLimit, io->host, operation));
    });
}

entropy_status entropy_io_cancel(entropy_io* io, int64_t operation) {
    return guardedWithCallbacks([&] {
        const OperationPtr found = io->core.dispatcher().find(operation);
        return found && io->core.dispatcher().cancel(found);
    });
}

void entropy_io_acknowledge(entropy_io* io, int64_t operation) {
    clearVectorState();
    if (const OperationPtr found = io->core.dispatcher().find(operation)) {
        found->seen.store(true, std::memory_order_relaxed);
    }
}

void entropy_io_lend(entropy_io_loan* loan, uint8_t* memory, int64_t size) {
    clearVectorState();
    try {
        loan->use({memory, static_cast<size_t>(size)});
    } catch (...) {
        loan->failure = std::current_exception();
    }
}

void entropy_io_bytes_free(uint8_t* bytes) {
    clearVectorState();
    std::free(bytes);
}

int64_t entropy_io_edits_create(void) {
    return guarded([] { return Host::addressOf(new LineEdits()); });
}

int64_t entropy_io_edits_copy(entropy_io_edits* edits) {
    return guarded([&] { return Host::addressOf(new LineEdits(*reinterpret_cast<LineEdits*>(edits))); });
}

void entropy_io_edits_destroy(entropy_io_edits* edits) {
    delete reinterpret_cast<LineEdits*>(edits);
}

int64_t entropy_io_edits_add(entropy_io_edits* edits, int32_t kind, uint64_t line, uint64_t end, const char* bytes,
                             const int32_t* lengths, int32_t count) {
    return guarded([&] {
        requireMemoryReserve();
        std::vector<std::string> texts;
        for (const int32_t length : std::span(lengths, static_cast<size_t>(count))) {
            texts.emplace_back(bytes, static_cast<size_t>(length));
            bytes += length;
        }
        LineEdits& held = *reinterpret_cast<LineEdits*>(edits);
        addEdit(held, kind, line, end, std::move(texts));
        return held.count();
    });
}

int64_t entropy_io_stream_open(entropy_io* io, int64_t route, const char* path, int32_t mode, int64_t buffer_size) {
    return guardedWithCallbacks([&] {
        try {
            const auto openMode = static_cast<OpenMode>(mode);
            std::unique_ptr<BackendFile> file = io->core.open(locationIn(io, route, path), openMode);
            BackendFile& opened = *file;
            std::unique_ptr<FileStream> stream;
            if (buffer_size < 0) {
                stream = std::make_unique<FileStream>(std::move(file), openMode, path);
            } else {
                stream = std::make_unique<BufferedFileStream>(std::move(file), path, static_cast<size_t>(buffer_size));
            }
            return Host::addressOf(new entropy_io_stream{std::move(stream), io->host, opened, io->heapLimit, {}});
        } catch (const FileException&) {
            return reportFailure(io->host, describeCurrentException(path));
        }
    });
}

int64_t entropy_io_stream_call(entropy_io_stream* stream, int32_t function, uint8_t* bytes, int64_t number) {
    return guardedWithCallbacks([&] {
        if (function == ENTROPY_IO_STREAM_LINES) {
            return readLines(*stream, *reinterpret_cast<entropy_io_lines*>(bytes), number);
        }
        const std::optional<uint64_t> result = callStream(*stream->stream, function, bytes, number);
        return result ? static_cast<int64_t>(*result) : reportFailure(stream->host, stream->stream->errorInfo());
    });
}

void entropy_io_stream_destroy(entropy_io_stream* stream) {
    delete stream;
}

entropy_status entropy_io_mount(entropy_io* io, const char* prefix, int64_t backend) {
    return guarded([&] {
        io->core.mount(prefix, io->backends.try_emplace(backend, Host::makeBackend(io->host, backend)).first->second);
    });
}

entropy_status entropy_io_call_reply(entropy_io_call* call, const char* text) {
    return guarded([&] { static_cast<Host::BackendCall*>(call)->replies.emplace_back(text); });
}

entropy_status entropy_io_call_fail(entropy_io_call* call, int32_t code, int32_t reason, const char* message) {
    return guarded([&] {
        FileErrorInfo& error = static_cast<Host::BackendCall*>(call)->error;
        error.code = static_cast<FileError>(code);
        error.systemError = Host::systemErrorFor(reason);
        error.message = message;
    });
}
