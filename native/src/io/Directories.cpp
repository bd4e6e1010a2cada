#include "io/Errors.h"
#include "io/Operations.h"
#include "io/Paths.h"

#include <algorithm>
#include <tuple>

namespace EntropyEngine::Core::IO::Operations {
namespace {

using SortOrder = ListDirectoryOptions::SortOrder;

// A folder on the way down. The walks keep their own stack, as a tree may be deeper than a thread's.
struct OpenFolder {
    std::string path;
    std::string key;
    std::vector<std::string> names;
    size_t next = 0;
};

// A folder that vanishes during a walk was simply not there.
std::vector<std::string> namesIn(IFileSystemBackend& backend, const std::string& path) {
    try {
        return backend.list(path);
    } catch (const FileException& error) {
        if (!isMissing(error)) {
            throw;
        }
        return {};
    }
}

void removeTree(const Location& root) {
    std::vector<OpenFolder> folders{{root.path, {}, namesIn(*root.backend, root.path)}};
    while (!folders.empty()) {
        OpenFolder& folder = folders.back();
        if (folder.next == folder.names.size()) {
            removeIfPresent({root.backend, folder.path});
            folders.pop_back();
            continue;
        }
        const std::string child = Paths::join(folder.path, folder.names[folder.next++]);
        const FileMetadata metadata = root.backend->getMetadata(child);
        if (metadata.isDirectory && !metadata.isSymlink) {
            folders.push_back({child, {}, namesIn(*root.backend, child)});
        } else {
            removeIfPresent({root.backend, child});
        }
    }
}

bool isWanted(const DirectoryEntry& entry, const ListDirectoryOptions& options) {
    return (!options.globPattern || Paths::matchesGlob(entry.name, *options.globPattern)) &&
           (!options.filter || options.filter(entry));
}

std::vector<DirectoryEntry> walk(const Location& root, const ListDirectoryOptions& options) {
    IFileSystemBackend& backend = *root.backend;
    const auto keyOf = [&](const std::string& path) { return options.recursive ? backend.normalizeKey(path) : path; };
    const size_t enough = options.sortBy == SortOrder::None && options.maxResults > 0
                              ? options.maxResults
                              : std::numeric_limits<size_t>::max();
    std::vector<DirectoryEntry> entries;
    std::vector<OpenFolder> folders{{root.path, keyOf(root.path), backend.list(root.path)}};
    while (!folders.empty() && entries.size() < enough) {
        OpenFolder& folder = folders.back();
        if (folder.next == folder.names.size()) {
            folders.pop_back();
            continue;
        }
        DirectoryEntry entry;
        entry.name = std::move(folder.names[folder.next++]);
        if (!options.includeHidden && entry.name.starts_with('.')) {
            continue;
        }
        entry.fullPath = Paths::join(folder.path, entry.name);
        entry.metadata = describe({root.backend, entry.fullPath});
        entry.isSymlink = entry.metadata.isSymlink;
        entry.symlinkTarget = entry.metadata.symlinkTarget;
        if (options.recursive && entry.metadata.isDirectory && folders.size() <= options.maxDepth &&
            (options.followSymlinks || !entry.isSymlink)) {
            std::string key = keyOf(entry.fullPath);
            if (std::none_of(folders.begin(), folders.end(),
                             [&](const OpenFolder& above) { return above.key == key; })) {
                folders.push_back({entry.fullPath, std::move(key), namesIn(backend, entry.fullPath)});
            }
        }
        if ((entry.metadata.exists || entry.isSymlink) && isWanted(entry, options)) {
            entries.push_back(std::move(entry));
        }
    }
    return entries;
}

void sortEntries(std::vector<DirectoryEntry>& entries, SortOrder order) {
    // Ties go by path, so the order does not depend on the backend.
    std::sort(entries.begin(), entries.end(), [order](const DirectoryEntry& a, const DirectoryEntry& b) {
        if (order == SortOrder::ByName) return std::tie(a.name, a.fullPath) < std::tie(b.name, b.fullPath);
        if (order == SortOrder::BySize)
            return std::tie(a.metadata.size, a.fullPath) < std::tie(b.metadata.size, b.fullPath);
        return std::tie(a.metadata.lastModified, a.fullPath) < std::tie(b.metadata.lastModified, b.fullPath);
    });
}

}  // namespace

FileMetadata describe(const Location& location) {
    Paths::validate(location.path);
    FileMetadata metadata = location.backend->getMetadata(location.path);
    metadata.path = location.path;
    if (metadata.isRegularFile && !metadata.mimeType) {
        metadata.mimeType = Paths::mimeType(location.path);
    }
    return metadata;
}

FileMetadata describeOrMissing(const Location& location) {
    FileMetadata metadata;
    bestEffort([&] { metadata = describe(location); });
    return metadata;
}

std::string keyOrPath(const Location& location) {
    std::string key = location.path;
    bestEffort([&] {
        Paths::validate(location.path);
        key = location.backend->normalizeKey(location.path);
    });
    return key;
}

OperationPtr getMetadata(Location location) {
    return make(std::move(location), Operation::Access::Read,
                [](Operation& operation) { operation.result.metadata.push_back(describe(operation.location)); });
}

OperationPtr getMetadataBatch(std::vector<Location> locations) {
    return make({}, Operation::Access::Read, [locations = std::move(locations)](Operation& operation) {
        for (const Location& location : locations) {
            operation.result.metadata.push_back(describe(location));
        }
    });
}

OperationPtr createDirectory(Location directory) {
    return make(std::move(directory), Operation::Access::Write,
                [](Operation& operation) { operation.location.backend->createDirectories(operation.location.path); });
}

OperationPtr removeDirectory(Location directory, bool recursive) {
    return make(std::move(directory), Operation::Access::Write, [recursive](Operation& operation) {
        // With a trailing separator or dot, the system would follow a link.
        const Location folder{operation.location.backend,
                              std::string(Paths::withoutTrailingSeparators(operation.location.path))};
        const std::string_view name = Paths::filename(folder.path);
        if (name.empty() || name == "." || name == "..") {
            throw FileException(FileError::InvalidPath, "A root, or a path that ends in . or .., is never removed");
        }
        const FileMetadata metadata = folder.backend->getMetadata(folder.path);
        if (metadata.exists && !metadata.isDirectory) {
            throwSystemError(std::errc::not_a_directory, "remove the folder", folder.path);
        }
        if (recursive && metadata.isDirectory && !metadata.isSymlink) {
            removeTree(folder);
        } else {
            removeIfPresent(folder);
        }
    });
}

OperationPtr list(Location directory, ListDirectoryOptions options) {
    return make(std::move(directory), Operation::Access::Read, [options = std::move(options)](Operation& operation) {
        const FileMetadata root = operation.location.backend->getMetadata(operation.location.path);
        if (!root.isDirectory) {
            throwSystemError(root.exists ? std::errc::not_a_directory : std::errc::no_such_file_or_directory,
                             "list the folder", operation.location.path);
        }
        std::vector<DirectoryEntry> entries = walk(operation.location, options);
        if (options.sortBy != SortOrder::None) {
            sortEntries(entries, options.sortBy);
        }
        if (options.maxResults > 0 && entries.size() > options.maxResults) {
            entries.resize(options.maxResults);
        }
        operation.result.entries = std::move(entries);
    });
}

}  // namespace EntropyEngine::Core::IO::Operations
