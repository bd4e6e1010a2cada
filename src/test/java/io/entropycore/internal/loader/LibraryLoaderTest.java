package io.entropycore.internal.loader;

import static io.entropycore.internal.loader.Fixtures.assertMentions;
import static io.entropycore.internal.loader.Fixtures.copiesUnder;
import static io.entropycore.internal.loader.LibraryLoader.DIRECTORY_PROPERTY;
import static io.entropycore.internal.loader.LibraryLoader.LIBRARY_PROPERTY;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.SymbolLookup;
import java.lang.foreign.ValueLayout;
import java.lang.invoke.MethodHandles;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Properties;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The loader's decisions, with the system's dynamic linker replaced so that a test can make it refuse. */
class LibraryLoaderTest {
    private final Properties properties = new Properties();
    private Platform platform = Fixtures.HOST;
    private SymbolLookup library = name -> Optional.of(NativeLibrary.address(name));
    private List<Path> noexec = List.of();
    private Path opened;

    @TempDir
    Path scratch;

    private Path temp;
    private Path home;

    @BeforeEach
    void makeDirectories() throws IOException {
        temp = Files.createDirectory(scratch.resolve("temp"));
        home = Files.createDirectory(scratch.resolve("home"));
        properties.setProperty("java.io.tmpdir", temp.toString());
        properties.setProperty("user.home", home.toString());
    }

    private Path load() {
        new LibraryLoader(properties, Map.of("LOCALAPPDATA", temp.toString())) {
            @Override
            Platform platform() {
                return platform;
            }

            @Override
            SymbolLookup open(Path file) throws IOException {
                if (noexec.stream().anyMatch(file::startsWith)) {
                    throw new IOException("refused");
                }
                opened = file;
                return library;
            }
        }.load();
        return opened;
    }

    private String failure() {
        return assertThrows(UnsatisfiedLinkError.class, this::load).getMessage();
    }

    @Test
    void noexecTempDirectoryFallsBackToTheHomeDirectory() {
        assertTrue(load().startsWith(temp));
        noexec = List.of(temp);
        assertTrue(load().startsWith(home));
    }

    @Test
    void noexecEverywhereNamesEachDirectoryAndThePropertyThatThenWorks() {
        noexec = List.of(temp, home);
        UnsatisfiedLinkError error = assertThrows(UnsatisfiedLinkError.class, this::load);
        String remedy = platform.isMac() ? "sign the library" : "noexec";
        assertMentions(error.getMessage(), temp, home, remedy, DIRECTORY_PROPERTY, LIBRARY_PROPERTY);
        assertEquals(2, error.getSuppressed().length);

        properties.setProperty(DIRECTORY_PROPERTY, scratch.resolve("new/chosen").toString());
        assertTrue(load().startsWith(scratch.resolve("new/chosen")));
    }

    @ParameterizedTest
    @CsvSource({"Mac OS X, library validation, noexec", "Linux, noexec, library validation"})
    void refusalByTheSystemIsPutDownToThatSystemsPolicy(String os, String likely, String unlikely) throws IOException {
        properties.setProperty("os.name", os);
        // Real headers, or HotSpot would take it to need an executable stack. Byte 18 names ELF's processor.
        byte[] headers = Arrays.copyOf(Files.readAllBytes(Fixtures.LIBRARY), 1024);
        headers[18] = 0;
        Path refused = Files.write(scratch.resolve("refused"), headers);
        properties.setProperty(LIBRARY_PROPERTY, refused.toString());
        String message = assertThrows(UnsatisfiedLinkError.class, new LibraryLoader(properties, Map.of())::load)
                .getMessage();
        assertMentions(message, "would not load", likely);
        assertFalse(message.contains(unlikely), message);
    }

    @Test
    void directoryThatIsNoPathIsReported() {
        properties.setProperty(DIRECTORY_PROPERTY, "nul\0byte");
        assertMentions(failure(), "InvalidPathException", DIRECTORY_PROPERTY);
    }

    @Test
    void alteredCopyOfTheRightLengthIsReplaced() throws IOException {
        Path copy = load();
        byte[] altered = Files.readAllBytes(copy);
        altered[altered.length / 2]++;
        Files.write(copy, altered);
        assertArrayEquals(Files.readAllBytes(Fixtures.LIBRARY), Files.readAllBytes(load()));
    }

    @Test
    void otherBuildAndKilledRunsLeftoversAreRemoved() throws IOException {
        Path copy = load();
        String family = platform.classifier() + ".abi" + LibraryLoader.ABI_VERSION;
        Files.move(copy, copy.resolveSibling(family + ".0." + platform.libraryName()));
        Files.writeString(copy.resolveSibling(family + ".partial"), "half");
        assertEquals(List.of(load()), copiesUnder(temp));
    }

    @Test
    void interruptedThreadLoadsAndStaysInterrupted() {
        Thread.currentThread().interrupt();
        try {
            assertEquals(load(), load());
            assertTrue(opened.startsWith(temp));
        } finally {
            assertTrue(Thread.interrupted());
        }
    }

    @Test
    @DisabledOnOs(value = OS.WINDOWS, disabledReason = "has no POSIX owners or permissions")
    void cacheIsPrivateAndIsShunnedOnceOthersCanWriteIt() throws IOException {
        Path cache = load().getParent();
        assertEquals("rwx------", PosixFilePermissions.toString(Files.getPosixFilePermissions(cache)));
        Files.setPosixFilePermissions(cache, PosixFilePermissions.fromString("rwxrwx---"));
        assertTrue(load().startsWith(home));
    }

    @Test
    @DisabledOnOs(value = OS.WINDOWS, disabledReason = "has no POSIX owners or permissions")
    void linkInPlaceOfTheCacheIsShunned() throws IOException {
        Path cache = load().getParent();
        Files.createSymbolicLink(cache, Files.move(cache, scratch.resolve("elsewhere")));
        assertTrue(load().startsWith(home));
    }

    @Test
    @DisabledOnOs(value = OS.WINDOWS, disabledReason = "has no POSIX owners or permissions")
    void cacheOfAnotherOwnerIsRefused() throws IOException {
        int someoneElse = (int) Files.getAttribute(temp, "unix:uid") + 1;
        IOException refusal = assertThrows(IOException.class, () -> LibraryCache.open(temp, someoneElse));
        assertMentions(refusal.getMessage(), "another user");
    }

    @Test
    @DisabledOnOs(value = OS.WINDOWS, disabledReason = "has no POSIX owners or permissions")
    void parentInWhichOthersCanRenameIsTheLastResort() throws IOException {
        Files.setPosixFilePermissions(temp, PosixFilePermissions.fromString("rwxrwxrwx"));
        assertTrue(load().startsWith(home));
        noexec = List.of(home);
        assertTrue(load().startsWith(temp));
    }

    @Test
    void libraryOfAnotherAbiIsRefused() {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment version = NativeLibrary.upcall(
                    MethodHandles.constant(int.class, 99), FunctionDescriptor.of(ValueLayout.JAVA_INT), arena);
            library = _ -> Optional.of(version);
            assertMentions(failure(), "ABI version 99", "needs " + LibraryLoader.ABI_VERSION, "same version");
        }
    }

    @Test
    void preinstalledFileThatIsMissingOrSomeOtherLibraryIsNamed() {
        properties.setProperty(LIBRARY_PROPERTY, scratch.resolve("absent").toString());
        assertMentions(failure(), scratch.resolve("absent"), "no such file", LIBRARY_PROPERTY);

        properties.setProperty(LIBRARY_PROPERTY, Fixtures.LIBRARY.toString());
        library = _ -> Optional.empty();
        assertMentions(failure(), Fixtures.LIBRARY, "some other library");
    }

    @Test
    void jarForTheOtherCLibraryIsNotLoadedAndTheRightOneIsNamed() {
        platform = Platform.of("Linux", "amd64", Fixtures.HOST.classifier().endsWith("musl"));
        assertNotEquals(Fixtures.HOST, platform);
        assertMentions(failure(), "io.entropycore:entropy-core with the classifier " + platform.classifier() + " ");
    }

    @Test
    void platformWithNoJarIsToldToBuildFromSource() {
        platform = Platform.of("FreeBSD", "riscv64", true);
        assertMentions(failure(), "freebsd-riscv64", "from source", LIBRARY_PROPERTY);
    }

    @ParameterizedTest
    @CsvSource({
        "Linux, amd64, true, linux-x86_64/libentropy_core.so",
        "Linux, amd64, false, linux-x86_64-musl/libentropy_core.so",
        "Linux, aarch64, true, linux-aarch_64/libentropy_core.so",
        "Linux, aarch64, false, linux-aarch_64-musl/libentropy_core.so",
        "Windows 11, aarch64, false, windows-aarch_64/entropy_core.dll",
        "Mac OS X, x86_64, false, osx-x86_64/libentropy_core.dylib",
        "Mac OS X, aarch64, false, osx-aarch_64/libentropy_core.dylib",
        "Windows Server 2022, amd64, false, windows-x86_64/entropy_core.dll"
    })
    void platformsHaveTheNamesOfOsMavenPlugin(String os, String arch, boolean glibc, String file) {
        Platform named = Platform.of(os, arch, glibc);
        assertEquals("META-INF/native/entropy-core/" + file, named.resource());
        assertTrue(Platform.SHIPPED.contains(named.classifier()));
    }
}
