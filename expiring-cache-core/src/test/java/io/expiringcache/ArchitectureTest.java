package io.expiringcache;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noFields;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import io.expiringcache.internal.entry.TimedEntry;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
  private static final JavaClasses CORE =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .importPackages("io.expiringcache");

  @Test
  void needsOnlyTheJdkAndJSpecify() {
    classes()
        .should()
        .onlyDependOnClassesThat()
        .resideInAnyPackage("io.expiringcache..", "java..", "org.jspecify..")
        .check(CORE);
  }

  @Test
  void callsGoOneWay() {
    slices().matching("..internal.(*)..").should().beFreeOfCycles().check(CORE);
    noClasses()
        .that()
        .resideInAPackage("..internal.*")
        .should()
        .dependOnClassesThat()
        .resideInAPackage("..internal")
        .check(CORE);
    noClasses()
        .that()
        .resideInAPackage("..memory")
        .should()
        .dependOnClassesThat()
        .resideInAPackage("..loading")
        .check(CORE);
  }

  @Test
  void theSpiIsSmallAndShowsNoMechanism() {
    assertThat(CORE.getPackage("io.expiringcache.internal.spi").getClasses())
        .filteredOn(
            type ->
                type.isTopLevelClass()
                    && !type.isArray()
                    && !type.getSimpleName().equals("package-info"))
        .hasSizeLessThanOrEqualTo(11);
    noFields()
        .that()
        .areDeclaredInClassesThat()
        .resideInAPackage("..spi")
        .and()
        .areDeclaredInClassesThat()
        .areNotEnums()
        .should()
        .bePublic()
        .check(CORE);
    classes()
        .that()
        .resideInAPackage("..spi")
        .should()
        .onlyDependOnClassesThat()
        .resideInAnyPackage("..spi", "io.expiringcache", "java..", "org.jspecify..")
        .check(CORE);
  }

  @Test
  void supportKnowsNothingOfCaches() {
    classes()
        .that()
        .resideInAPackage("..support")
        .should()
        .onlyDependOnClassesThat()
        .resideInAnyPackage("..support", "java..", "org.jspecify..")
        .check(CORE);
  }

  @Test
  void eachMechanismCanBeReadWithoutTheOthers() {
    slices()
        .matching("..internal.(eviction|expiry|stats)")
        .should()
        .notDependOnEachOther()
        .check(CORE);
  }

  @Test
  void onlyExpiryKnowsOfDeadlines() {
    noClasses()
        .that()
        .resideOutsideOfPackages("..expiry", "..entry")
        .should()
        .accessFieldWhere(
            com.tngtech.archunit.base.DescribedPredicate.describe(
                "is a deadline", access -> access.getName().equals("deadline")))
        .orShould()
        .callMethod(TimedEntry.class, "expiresAt")
        .check(CORE);
  }
}
