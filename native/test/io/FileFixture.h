#pragma once

#include <gtest/gtest.h>

#include <filesystem>
#include <fstream>
#include <set>
#include <sstream>

#include "VirtualFileSystem.h"
#include "WorkContractGroup.h"
#include "io/Paths.h"

namespace EntropyEngine::Core::IO {

/// A scratch folder, and a file system whose group has no workers.
class FileFixture : public testing::Test {
protected:
    FileFixture() { std::filesystem::create_directory(native("")); }

    ~FileFixture() override {
        std::error_code ignored;
        std::filesystem::remove_all(native(""), ignored);
    }

    std::string path(const std::string& name) const { return root + "/" + name; }
    FileHandle file(const std::string& name) const { return files.createFileHandle(path(name)); }

    std::filesystem::path native(const std::string& name) const {
        const std::string utf8 = path(name);
        return std::u8string(utf8.begin(), utf8.end());
    }

    FileHandle put(const std::string& name, const std::string& content) const {
        std::ofstream(native(name), std::ios::binary) << content;
        return file(name);
    }

    std::string cat(const std::string& name) const {
        std::ostringstream content;
        content << std::ifstream(native(name), std::ios::binary).rdbuf();
        return content.str();
    }

    std::set<std::string> names(const std::string& folder = "") const {
        std::set<std::string> found;
        for (const auto& entry : std::filesystem::directory_iterator(native(folder))) {
            found.insert(entry.path().filename().string());
        }
        return found;
    }

    static FileError errorOf(const FileOperationHandle& operation) { return operation.errorInfo().code; }

    static WriteOptions appending() {
        WriteOptions options;
        options.append = true;
        return options;
    }

    const std::string root = testing::TempDir() + Paths::temporaryName();
    Concurrency::WorkContractGroup group{16};
    VirtualFileSystem files{&group};
};

#define EXPECT_DONE(operation) EXPECT_EQ((operation).errorInfo().message, "")

}  // namespace EntropyEngine::Core::IO
