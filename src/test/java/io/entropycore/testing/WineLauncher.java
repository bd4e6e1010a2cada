package io.entropycore.testing;

import io.entropycore.parity.ParityRunner;
import java.io.IOException;
import java.security.Provider;
import java.security.SecureRandomSpi;
import java.security.Security;
import java.util.concurrent.ThreadLocalRandom;

/**
 * Runs the parity scenarios under Wine 8. The JDK names temporary directories with SecureRandom, whose seeding lists the
 * network interfaces through a function that Wine 8 lacks, and that ends the JVM. The library itself uses neither.
 */
public final class WineLauncher {
    private WineLauncher() {}

    public static void main(String[] args) throws IOException, InterruptedException {
        Security.insertProviderAt(new NameProvider(), 1);
        ParityRunner.main(args);
    }

    private static final class NameProvider extends Provider {
        private static final long serialVersionUID = 1;

        NameProvider() {
            super("Names", "1", "Random enough to name a test's directory");
            put("SecureRandom.Names", NameSource.class.getName());
        }
    }

    /** Public because the JDK makes it by reflection. */
    public static final class NameSource extends SecureRandomSpi {
        private static final long serialVersionUID = 1;

        @Override
        protected void engineSetSeed(byte[] seed) {}

        @Override
        protected void engineNextBytes(byte[] bytes) {
            ThreadLocalRandom.current().nextBytes(bytes);
        }

        @Override
        protected byte[] engineGenerateSeed(int length) {
            byte[] seed = new byte[length];
            engineNextBytes(seed);
            return seed;
        }
    }
}
