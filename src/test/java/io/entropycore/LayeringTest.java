package io.entropycore;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static java.util.stream.Collectors.toSet;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.domain.JavaModifier;
import com.tngtech.archunit.core.domain.JavaType;
import com.tngtech.archunit.core.domain.properties.HasModifiers;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import io.entropycore.internal.bindings.host_base_h;
import java.io.IOException;
import java.io.InputStream;
import java.lang.module.ModuleDescriptor;
import java.net.URISyntaxException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** Checks what the library shows its users, and how its packages depend on each other. */
class LayeringTest {
    private static Path output;
    private static JavaClasses library;

    @BeforeAll
    static void readLibrary() throws URISyntaxException {
        var source = EntropyExecutors.class.getProtectionDomain().getCodeSource();
        output = Path.of(source.getLocation().toURI());
        library = new ClassFileImporter().importPath(output);
    }

    @Test
    void packagesFormNoCycle() {
        slices().matching("io.(**)").should().beFreeOfCycles().check(library);
    }

    @Test
    void onlyThePlumbingUsesTheGeneratedBindings() {
        noClasses()
                .that()
                .resideOutsideOfPackage("io.entropycore.internal..")
                .should()
                .dependOnClassesThat()
                .resideInAPackage(host_base_h.class.getPackageName())
                .check(library);
    }

    @Test
    void exportsEveryPackageButTheInternalOnes() throws IOException {
        try (InputStream descriptor = Files.newInputStream(output.resolve("module-info.class"))) {
            assertEquals(
                    library.stream()
                            .filter(type -> !isInternal(type))
                            .map(JavaClass::getPackageName)
                            .collect(toSet()),
                    ModuleDescriptor.read(descriptor).exports().stream()
                            .map(ModuleDescriptor.Exports::source)
                            .collect(toSet()));
        }
    }

    @Test
    void publicSignaturesNameOnlyTheApiAndJavaBase() {
        List<JavaClass> api = library.stream().filter(LayeringTest::isApi).toList();
        assertTrue(api.contains(library.get(EntropyExecutors.Builder.class)));
        Set<String> base = Object.class.getModule().getPackages();
        List<String> leaks = api.stream()
                .flatMap(type -> typesShownBy(type)
                        .filter(shown -> !shown.isPrimitive() && !base.contains(shown.getPackageName()))
                        .filter(shown -> !api.contains(shown))
                        .filter(shown -> !(isMicrometers(type) && isMicrometers(shown)))
                        .map(shown -> type.getName() + " shows " + shown.getName()))
                .toList();
        assertEquals(List.of(), leaks);
    }

    @Test
    void theUmbrellaHeaderIncludesEveryPublicHeader() throws IOException {
        Path umbrella = Path.of("native/include/EntropyCore.h");
        String text = Files.readString(umbrella);
        try (Stream<Path> headers = Files.list(umbrella.getParent())) {
            assertEquals(
                    List.of(umbrella),
                    headers.filter(Files::isRegularFile)
                            .filter(header -> !text.contains("#include \"" + header.getFileName() + "\""))
                            .toList());
        }
    }

    private static Stream<JavaClass> typesShownBy(JavaClass type) {
        Stream<JavaType> declaration = Stream.concat(
                Stream.concat(type.getSuperclass().stream(), type.getInterfaces().stream()),
                type.getTypeParameters().stream());
        return Stream.concat(
                declaration.flatMap(named -> named.getAllInvolvedRawTypes().stream()),
                type.getMembers().stream()
                        .filter(LayeringTest::isVisible)
                        .flatMap(member -> member.getAllInvolvedRawTypes().stream()));
    }

    private static boolean isMicrometers(JavaClass type) {
        return type.getPackageName().contains(".micrometer");
    }

    private static boolean isApi(JavaClass type) {
        return !isInternal(type)
                && isVisible(type)
                && type.getEnclosingClass().map(LayeringTest::isApi).orElse(true);
    }

    private static boolean isVisible(HasModifiers element) {
        Set<JavaModifier> modifiers = element.getModifiers();
        return modifiers.contains(JavaModifier.PUBLIC) || modifiers.contains(JavaModifier.PROTECTED);
    }

    private static boolean isInternal(JavaClass type) {
        return type.getName().startsWith("io.entropycore.internal.");
    }
}
