/* Opens the library late, as a JVM would, and calls it. */
#include <dlfcn.h>
#include <stdio.h>

#include "entropy/version.h"

int main(int argc, char** argv) {
    void* library = argc == 2 ? dlopen(argv[1], RTLD_NOW) : NULL;
    if (library == NULL) {
        fprintf(stderr, "%s\n", argc == 2 ? dlerror() : "usage: load LIBRARY");
        return 1;
    }
    int32_t (*version)(void) = (int32_t (*)(void))dlsym(library, "entropy_abi_version");
    /* This one reads a thread-local, the part of a late load that C libraries differ on. */
    const char* (*lastError)(void) = (const char* (*)(void))dlsym(library, "entropy_last_error");
    printf("loaded ABI version %d, last error \"%s\"\n", (int)version(), lastError());
    return version() == ENTROPY_ABI_VERSION ? 0 : 1;
}
