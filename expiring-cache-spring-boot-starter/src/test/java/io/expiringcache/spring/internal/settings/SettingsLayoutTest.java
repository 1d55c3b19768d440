package io.expiringcache.spring.internal.settings;

import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAPackage;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideOutsideOfPackage;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.Architectures.layeredArchitecture;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import org.junit.jupiter.api.Test;

class SettingsLayoutTest {
  private static final JavaClasses SETTINGS =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .importPackagesOf(Settings.class);

  @Test
  void callsGoFromDiagnosticsToSourcesToDeclarations() {
    layeredArchitecture()
        .consideringOnlyDependenciesInLayers()
        .layer("diagnostics")
        .definedBy("..settings.diagnostics")
        .layer("source")
        .definedBy("..settings.source")
        .layer("declared")
        .definedBy("..settings.declared")
        .whereLayer("source")
        .mayOnlyAccessLayers("declared")
        .whereLayer("declared")
        .mayNotAccessAnyLayer()
        .check(SETTINGS);
  }

  @Test
  void settingsUseNoOtherPartOfTheStarter() {
    noClasses()
        .should()
        .dependOnClassesThat(
            resideInAPackage("io.expiringcache.spring..")
                .and(resideOutsideOfPackage("..settings..")))
        .check(SETTINGS);
  }
}
