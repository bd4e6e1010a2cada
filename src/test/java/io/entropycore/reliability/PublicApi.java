package io.entropycore.reliability;

import io.entropycore.EntropyPool;
import io.entropycore.concurrency.NativeTask;
import io.entropycore.concurrency.WorkContractGroup;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.net.URISyntaxException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import java.util.stream.Stream;

/** Every public type and member outside {@code internal} and Micrometer's binder, found by reflection so that none can be forgotten. */
final class PublicApi {
    final List<Class<?>> types = new ArrayList<>();
    final List<Operation> operations = new ArrayList<>();
    final List<Object> constants = new ArrayList<>();

    PublicApi() throws IOException, ReflectiveOperationException, URISyntaxException {
        for (String name : libraryClasses()) {
            // Initialised now, since a class whose initialiser overflows the stack is unusable for good.
            Class<?> type = Class.forName(name);
            if (isPublic(type) && !name.contains(".internal.") && !name.contains(".micrometer.")) {
                add(type);
            }
        }
        addReturned(Executor.class, "execute");
        addReturned(Future.class, "get", "cancel", "isDone");
        addReturned(CompletableFuture.class, "thenRun", "exceptionally");
        addReturned(InputStream.class, "read", "skip", "available", "close");
        addReturned(OutputStream.class, "write", "flush", "close");
        operations.sort(Comparator.comparing(operation -> operation.owner + " " + operation.target));
    }

    /** Picks one of a method's overloads. */
    Operation anyOperation(Class<?> owner, String name, Caller caller) {
        List<Operation> overloads = new ArrayList<>();
        for (Operation operation : operations) {
            if (operation.owner == owner && operation.name.equals(name)) {
                overloads.add(operation);
            }
        }
        return overloads.get(caller.random.nextInt(overloads.size()));
    }

    private static List<String> libraryClasses() throws IOException, URISyntaxException {
        Path root = Path.of(WorkContractGroup.class
                .getProtectionDomain()
                .getCodeSource()
                .getLocation()
                .toURI());
        try (Stream<Path> files = Files.walk(root)) {
            return files.map(file -> root.relativize(file).toString().replace(File.separatorChar, '.'))
                    .filter(name -> name.endsWith(".class") && !name.endsWith("-info.class"))
                    .map(name -> name.substring(0, name.length() - ".class".length()))
                    .sorted()
                    .toList();
        }
    }

    private static boolean isPublic(Class<?> type) {
        return type == null || (Modifier.isPublic(type.getModifiers()) && isPublic(type.getEnclosingClass()));
    }

    private void add(Class<?> type) throws IllegalAccessException {
        types.add(type);
        if (!Modifier.isAbstract(type.getModifiers())) {
            Arrays.stream(type.getConstructors()).forEach(target -> operations.add(new Operation(type, target)));
        }
        for (Method method : type.getMethods()) {
            if (isLibraryCode(type, method)) {
                operations.add(new Operation(type, method));
            }
        }
        for (Field field : type.getFields()) {
            constants.add(field.get(null));
        }
    }

    static boolean isForUsersToImplement(Class<?> type) {
        return type.isInterface() && !type.isSealed() && !EntropyPool.class.isAssignableFrom(type);
    }

    private static boolean isLibraryCode(Class<?> type, Method method) {
        boolean isForUsersToWrite = isForUsersToImplement(type) && Modifier.isAbstract(method.getModifiers());
        boolean isTheJdks = method.getDeclaringClass() == Object.class
                || method.getDeclaringClass() == Enum.class
                || (type.isEnum() && method.getName().equals("valueOf"));
        boolean trustsAPointer = type == NativeTask.class && method.getName().equals("of");
        return !isForUsersToWrite && !isTheJdks && !trustsAPointer && !method.isBridge();
    }

    /** Adds methods of a JDK type that the library implements or completes. */
    private void addReturned(Class<?> type, String... names) {
        types.add(type);
        for (Method method : type.getDeclaredMethods()) {
            if (Set.of(names).contains(method.getName()) && !method.isBridge()) {
                operations.add(new Operation(type, method));
            }
        }
    }
}
