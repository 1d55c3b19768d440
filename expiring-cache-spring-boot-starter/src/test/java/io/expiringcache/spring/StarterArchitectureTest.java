package io.expiringcache.spring;

import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAPackage;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideOutsideOfPackages;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.domain.JavaPackage;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.lang.reflect.Modifier;
import java.util.Arrays;
import java.util.List;
import org.aopalliance.intercept.MethodInterceptor;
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

  /** Each package may use only those after it. */
  @Test
  void callsGoFromAnnotationsToTheAdapterToSettings() {
    List<String> layers =
        List.of(
            "actuator",
            "validation",
            "interceptor",
            "executor",
            "plan",
            "returntype",
            "expression",
            "lifecycle",
            "adapter",
            "transaction",
            "manager",
            "context",
            "conversion",
            "settings");
    String[] packages =
        layers.stream().map(layer -> "..spring.internal." + layer + "..").toArray(String[]::new);
    for (int i = 1; i < packages.length; i++) {
      noClasses()
          .that()
          .resideInAPackage(packages[i])
          .should()
          .dependOnClassesThat()
          .resideInAnyPackage(Arrays.copyOf(packages, i))
          .check(PRODUCT);
    }
    assertThat(PRODUCT.getPackage("io.expiringcache.spring.internal").getSubpackages())
        .extracting(JavaPackage::getRelativeName)
        .containsExactlyInAnyOrderElementsOf(layers);
  }

  @Test
  void oneInterceptorServesEveryAnnotatedCall() {
    assertThat(PRODUCT.stream().filter(type -> type.isAssignableTo(MethodInterceptor.class)))
        .extracting(type -> type.getSimpleName())
        .containsExactly("ExpiringCacheInterceptor");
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
