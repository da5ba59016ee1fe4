package dev.fieldgate;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.base.DescribedPredicate;
import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.domain.JavaMethodCall;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import dev.fieldgate.door.wire.Listener;
import dev.fieldgate.gate.Gate;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.regex.Pattern;
import org.jspecify.annotations.NullMarked;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
    private static final JavaClasses PRODUCT = new ClassFileImporter()
            .withImportOption(ImportOption.Predefined.DO_NOT_INCLUDE_JARS)
            .importUrl(Gate.class.getProtectionDomain().getCodeSource().getLocation());

    private static final String[] TOOLS =
            packages("error", "json", "files", "settings", "cache", "net", "work", "trace");
    private static final String[] PROGRAMS = packages("app", "cli", "workbench");

    private static final Pattern BLOCKING = Pattern.compile(String.join(
            "|",
            "dev\\.fieldgate\\.work\\.Futures\\.await",
            "dev\\.fieldgate\\.files\\.(TextFiles|FileTree)\\..*",
            "java\\.lang\\.Thread\\.(sleep|join)",
            "java\\.lang\\.Object\\.wait",
            "java\\.lang\\.Process.*",
            "java\\.net\\.InetAddress\\.get(All)?ByName",
            "java\\.net\\.(Socket|URL|http)\\..*",
            "java\\.nio\\.file\\.Files\\..*",
            "java\\.util\\.concurrent\\.\\w*Future\\.(get|join)",
            "java\\.util\\.concurrent\\..*\\.(await|acquire|take|park|lock)\\w*",
            "io\\.vertx\\..*(Blocking|\\.await)"));

    @Test
    void nothingDependsOnTheProgramsThatPutThePartsTogether() {
        noClasses()
                .that()
                .resideOutsideOfPackages(PROGRAMS)
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage(PROGRAMS)
                .because("a part must work the same in the sidecar, in the author's commands and in a test")
                .check(PRODUCT);
    }

    @Test
    void neitherTheGateNorAStageKnowsADoor() {
        noClasses()
                .that()
                .resideOutsideOfPackages(PROGRAMS)
                .and()
                .resideOutsideOfPackages(packages("door"))
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage(packages("door"))
                .because("the door must never change a verdict")
                .check(PRODUCT);
    }

    @Test
    void noStageKnowsTheGate() {
        noClasses()
                .that()
                .resideOutsideOfPackages(PROGRAMS)
                .and()
                .resideOutsideOfPackages(packages("door", "gate"))
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage(packages("gate"))
                .because("the order of the stages is written in one place")
                .check(PRODUCT);
    }

    @Test
    void theToolsKnowNoStage() {
        noClasses()
                .that()
                .resideInAnyPackage(TOOLS)
                .should()
                .dependOnClassesThat(JavaClass.Predicates.resideInAPackage("dev.fieldgate..")
                        .and(JavaClass.Predicates.resideOutsideOfPackages(TOOLS)))
                .because("every stage uses them")
                .check(PRODUCT);
    }

    @Test
    void theStagesFormNoCycle() {
        slices().matching("dev.fieldgate.(*)..")
                .should()
                .beFreeOfCycles()
                .ignoreDependency(JavaClass.Predicates.resideInAnyPackage(TOOLS), DescribedPredicate.alwaysTrue())
                .because("a stage can be understood from those before it")
                .check(PRODUCT);
    }

    @Test
    void nothingInADoorOrTheGateBlocks() {
        noClasses()
                .that()
                .resideInAnyPackage(packages("door", "gate"))
                .should()
                .callMethodWhere(DescribedPredicate.describe("it may block", ArchitectureTest::mayBlock))
                .because("they run on the event loops, where one wait delays every caller")
                .check(PRODUCT);
    }

    @Test
    void everyPackageIsNullMarked() {
        assertThat(PRODUCT.stream()
                        .map(JavaClass::getPackage)
                        .distinct()
                        .filter(it -> it.getName().startsWith("dev.fieldgate") && !it.isAnnotatedWith(NullMarked.class))
                        .filter(it -> Files.isDirectory(
                                Path.of("src/main/java", it.getName().replace('.', '/')))))
                .as("NullAway checks only the packages that are @NullMarked")
                .isEmpty();
    }

    /** A listener is opened once, by the thread that starts the sidecar. */
    private static boolean mayBlock(JavaMethodCall call) {
        boolean atStart = call.getOriginOwner().isEquivalentTo(Listener.class)
                && call.getOrigin().getName().equals("start");
        return !atStart
                && BLOCKING.matcher(call.getTargetOwner().getName() + "." + call.getName())
                        .matches();
    }

    private static String[] packages(String... names) {
        return Arrays.stream(names).map(name -> "dev.fieldgate." + name + "..").toArray(String[]::new);
    }
}
