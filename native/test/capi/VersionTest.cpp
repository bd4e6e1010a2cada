#include <gtest/gtest.h>

#include "entropy/version.h"

TEST(Version, LibraryMatchesItsHeader) {
    EXPECT_EQ(entropy_abi_version(), ENTROPY_ABI_VERSION);
}
