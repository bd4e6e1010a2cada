package io.entropycore.internal.loader;

import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.lang.module.FindException;
import java.lang.module.ModuleFinder;
import java.lang.module.ModuleReader;
import java.lang.module.ModuleReference;
import java.nio.file.Path;
import java.util.Optional;
import java.util.Set;

/** Reads a platform's library out of its jar, wherever the application has put that. */
final class PlatformJar {
    private PlatformJar() {}

    static Optional<byte[]> read(Platform platform, String modulePath) throws IOException {
        ClassLoader loader = PlatformJar.class.getClassLoader();
        try (InputStream in = loader == null
                ? ClassLoader.getSystemResourceAsStream(platform.resource())
                : loader.getResourceAsStream(platform.resource())) {
            if (in != null) {
                return Optional.of(in.readAllBytes());
            }
        }
        // No module requires a platform jar, so on the module path it stays unresolved and no class loader sees it.
        for (String entry : modulePath.split(File.pathSeparator, -1)) {
            for (ModuleReference module : modulesAt(entry)) {
                try (ModuleReader reader = module.open();
                        InputStream in = reader.open(platform.resource()).orElse(null)) {
                    if (in != null) {
                        return Optional.of(in.readAllBytes());
                    }
                }
            }
        }
        return Optional.empty();
    }

    private static Set<ModuleReference> modulesAt(String entry) throws IOException {
        try {
            return entry.isEmpty() ? Set.of() : ModuleFinder.of(Path.of(entry)).findAll();
        } catch (FindException e) {
            throw new IOException(e.getMessage(), e);
        }
    }
}
