// The C++ runtime's operator new and delete are exported, and zig's Mach-O linker cannot be told to hide them. They
// would then stand in for those of libraries loaded later. These hidden ones keep the runtime's out of the link.

#include <stdlib.h>

#include <algorithm>
#include <new>

void* operator new(size_t size, std::align_val_t alignment) {
    void* memory = nullptr;
    if (posix_memalign(&memory, std::max(static_cast<size_t>(alignment), sizeof(void*)), std::max<size_t>(size, 1))) {
        throw std::bad_alloc();
    }
    return memory;
}

void* operator new(size_t size) {
    void* memory = malloc(std::max<size_t>(size, 1));
    if (memory == nullptr) throw std::bad_alloc();
    return memory;
}

// clang-format off
void* operator new(size_t size, const std::nothrow_t&) noexcept { return malloc(std::max<size_t>(size, 1)); }
void* operator new[](size_t size, const std::nothrow_t& tag) noexcept { return operator new(size, tag); }
void* operator new[](size_t size) { return operator new(size); }
void* operator new[](size_t size, std::align_val_t alignment) { return operator new(size, alignment); }

void operator delete(void* memory) noexcept { free(memory); }
void operator delete(void* memory, size_t) noexcept { free(memory); }
void operator delete(void* memory, std::align_val_t) noexcept { free(memory); }
void operator delete(void* memory, size_t, std::align_val_t) noexcept { free(memory); }
void operator delete(void* memory, const std::nothrow_t&) noexcept { free(memory); }
void operator delete[](void* memory) noexcept { free(memory); }
void operator delete[](void* memory, size_t) noexcept { free(memory); }
void operator delete[](void* memory, std::align_val_t) noexcept { free(memory); }
void operator delete[](void* memory, size_t, std::align_val_t) noexcept { free(memory); }
void operator delete[](void* memory, const std::nothrow_t&) noexcept { free(memory); }
// clang-format on
