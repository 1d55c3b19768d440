package io.expiringcache.spring;

import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAPackage;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideOutsideOfPackages;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.Architectures.layeredArchitecture;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.lang.reflect.Modifier;
import org.junit.jupiter.api.Test;
import org.springframework.aot.hint.RuntimeHints;
import org.springframework.aot.hint.RuntimeHintsRegistrar;
import org.springframework.aot.hint.predicate.RuntimeHintsPredicates;
import org.springframework.beans.factory.aot.AotServices;
import org.springframework.cache.interceptor.SimpleKey;

class StarterArchitectureTest {
  private static final JavaClasses PRODUCT =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .importPackages("io.expiringcache");

  @Test
  void callsGoFromAnnotationsToTheAdapterToSettings() {
    layeredArchitecture()
        .consideringOnlyDependenciesInLayers()
        .layer("actuator")
        .definedBy("..spring.internal.actuator")
        .layer("annotation")
        .definedBy("..spring.internal.annotation")
        .layer("adapter")
        .definedBy("..spring.internal.cache")
        .layer("expression")
        .definedBy("..spring.internal.expression")
        .layer("settings")
        .definedBy("..spring.internal.settings")
        .whereLayer("actuator")
        .mayNotBeAccessedByAnyLayer()
        .whereLayer("annotation")
        .mayOnlyBeAccessedByLayers("actuator")
        .whereLayer("expression")
        .mayNotAccessAnyLayer()
        .whereLayer("settings")
        .mayNotAccessAnyLayer()
        .check(PRODUCT);
  }

  @Test
  void theStoresPackagesFormNoCycleAndTheCodecKnowsNoStore() {
    slices().matching("io.expiringcache.stores.(**)").should().beFreeOfCycles().check(PRODUCT);
    slices()
        .matching("..stores.internal.(disk|redis)..")
        .should()
        .notDependOnEachOther()
        .check(PRODUCT);
    noClasses()
        .that()
        .resideInAPackage("..stores.internal.codec..")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("..stores.internal.disk..", "..stores.internal.redis..")
        .check(PRODUCT);
  }

  @Test
  void theOtherModulesEnterTheCoreOnlyByItsApiAndItsSpi() {
    noClasses()
        .that()
        .resideInAnyPackage("io.expiringcache.spring..", "io.expiringcache.stores..")
        .should()
        .dependOnClassesThat(
            resideInAPackage("io.expiringcache.internal..")
                .and(resideOutsideOfPackages("..internal.spi", "..internal.support")))
        .check(PRODUCT);
  }

  @Test
  void onlyTheStarterKnowsSpringAndEachLibraryHasOnePlace() {
    noClasses()
        .that()
        .resideOutsideOfPackage("..spring..")
        .should()
        .dependOnClassesThat()
        .resideInAPackage("org.springframework..")
        .check(PRODUCT);
    noClasses()
        .that()
        .resideOutsideOfPackage("..disk")
        .should()
        .dependOnClassesThat()
        .resideInAPackage("org.sqlite..")
        .check(PRODUCT);
    noClasses()
        .that()
        .resideOutsideOfPackage("..actuator")
        .should()
        .dependOnClassesThat()
        .resideInAPackage("io.micrometer..")
        .check(PRODUCT);
  }

  /** A type that is added here is supported for good. */
  @Test
  void thePublicApiIsThisSmall() {
    assertThat(
            PRODUCT.stream()
                .filter(
                    type -> type.isTopLevelClass() && !type.getPackageName().contains(".internal"))
                .filter(type -> Modifier.isPublic(type.reflect().getModifiers()))
                .map(type -> type.getSimpleName()))
        .containsExactlyInAnyOrder(
            "ExpiringCache",
            "CacheBuilder",
            "CacheRegistry",
            "MemoryBudget",
            "CacheKey",
            "CacheStats",
            "CacheStore",
            "Ttl",
            "Eviction",
            "SweepStrategy",
            "Ticker",
            "ManualTicker",
            "RemovalListener",
            "RemovalCause",
            "JsonCodec",
            "DiskStore",
            "RedisStore",
            "CacheTtl",
            "CacheableAll",
            "CacheEvictAll",
            "CacheEvictPrefix",
            "CacheTags",
            "CacheEvictTags",
            "CacheWarmer",
            "ExpiringCacheCustomizer",
            "JsonCodecCustomizer",
            "ExpiringCacheAutoConfiguration");
  }

  @Test
  void aotProcessingFindsTheHints() {
    RuntimeHints hints = new RuntimeHints();
    AotServices.factories().load(RuntimeHintsRegistrar.class).stream()
        .filter(registrar -> registrar.getClass().getName().startsWith("io.expiringcache"))
        .forEach(registrar -> registrar.registerHints(hints, null));
    assertThat(hints)
        .matches(
            RuntimeHintsPredicates.resource().forResource("io/expiringcache/dashboard/index.html"))
        .matches(RuntimeHintsPredicates.reflection().onType(SimpleKey.class));
  }
}
