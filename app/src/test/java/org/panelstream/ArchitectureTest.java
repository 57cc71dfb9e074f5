package org.panelstream;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;

import com.tngtech.archunit.base.DescribedPredicate;
import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The arrows between modules, and the libraries that each may use. */
class ArchitectureTest {
  private static final JavaClasses CLASSES =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .importPackages("org.panelstream");

  /** Matches by where a class was built, so that a new package needs no entry here. */
  private static DescribedPredicate<JavaClass> in(String module) {
    return DescribedPredicate.describe(
        "are in " + module,
        type ->
            type.getSource()
                .map(source -> source.getUri().toString())
                .filter(
                    uri ->
                        uri.contains("/" + module + "/target/")
                            || uri.contains("/panelstream-" + module + "-"))
                .isPresent());
  }

  @Test
  void modulesDependOnlyInward() {
    noClasses()
        .that(in("engine"))
        .should()
        .dependOnClassesThat(in("gpu").or(in("connectors")).or(in("app")))
        .check(CLASSES);
    noClasses()
        .that(in("gpu"))
        .should()
        .dependOnClassesThat(in("connectors").or(in("app")))
        .check(CLASSES);
    noClasses().that(in("connectors")).should().dependOnClassesThat(in("app")).check(CLASSES);
  }

  @Test
  void theEngineKnowsNoFormatOrTransport() {
    noClasses()
        .that(in("engine"))
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("com.fasterxml..", "java.net..", "java.nio.file..")
        .check(CLASSES);
  }

  @ParameterizedTest
  @CsvSource({
    "org.apache.kafka.., org.panelstream.internal.(kafka|cluster)",
    "kafka.., org.panelstream.internal.kafka",
    "io.javalin.., org.panelstream.internal.web",
    "org.snakeyaml.., org.panelstream.internal.config",
    "jcuda.., org.panelstream.internal.gpu",
    "picocli.., org.panelstream.internal.cli"
  })
  void eachFrameworkStaysInOnePackage(String framework, String owner) {
    noClasses()
        .that()
        .resideOutsideOfPackage(owner)
        .should()
        .dependOnClassesThat()
        .resideInAPackage(framework)
        .check(CLASSES);
  }

  @Test
  void thePackagesAroundTheEngineHaveNoCycles() {
    slices()
        .matching("org.panelstream.internal.(*)")
        .should()
        .beFreeOfCycles()
        .check(CLASSES.that(in("connectors").or(in("app"))));
  }
}
