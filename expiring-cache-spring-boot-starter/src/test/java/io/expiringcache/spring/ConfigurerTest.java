package io.expiringcache.spring;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.CacheConfig;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.CachingConfigurer;
import org.springframework.cache.concurrent.ConcurrentMapCacheManager;
import org.springframework.cache.interceptor.CacheResolver;
import org.springframework.cache.interceptor.KeyGenerator;
import org.springframework.cache.transaction.TransactionAwareCacheManagerProxy;

/** The bulk annotations beside an application's own resolver, manager or key generator. */
class ConfigurerTest extends AnnotationFixture {
  private static final ThreadLocal<String> TENANT = ThreadLocal.withInitial(() -> "one");

  static class Names {
    private int version;

    @Cacheable("names")
    public String name(int id) {
      return id + " v" + ++version;
    }

    @Cacheable("names")
    public String page(int id, int page) {
      return name(id);
    }

    @CacheableAll("names")
    public Map<Integer, String> names(List<Integer> ids) {
      return ids.stream().collect(Collectors.toMap(id -> id, this::name));
    }

    @CacheEvictAll("names")
    public void rename(List<Integer> ids) {}

    @CacheEvictPrefix("names")
    public void close(int id) {}
  }

  @CacheConfig(cacheResolver = "ofTenant")
  static class NamesByResolver extends Names {
    @Override
    public String page(int id, int page) {
      return super.page(id, page);
    }

    @Override
    public void close(int id) {}
  }

  private static CacheResolver ofTenant(Supplier<CacheManager> manager) {
    return call ->
        call.getOperation().getCacheNames().stream()
            .map(name -> manager.get().getCache(TENANT.get() + ":" + name))
            .toList();
  }

  record Configurer(String part, ObjectProvider<CacheManager> ours) implements CachingConfigurer {
    @Override
    public CacheResolver cacheResolver() {
      return part.equals("resolver") ? ofTenant(ours::getObject) : null;
    }

    @Override
    public CacheManager cacheManager() {
      return switch (part) {
        case "manager" -> new ConcurrentMapCacheManager();
        case "proxy" -> new TransactionAwareCacheManagerProxy(ours.getObject());
        default -> null;
      };
    }

    @Override
    public KeyGenerator keyGenerator() {
      return part.equals("generator") ? (target, method, ids) -> "k" + ids[0] : null;
    }
  }

  private ApplicationContextRunner configured(String part) {
    return application()
        .withUserConfiguration(part.equals("class") ? NamesByResolver.class : Names.class)
        .withInitializer(
            context -> {
              var beans = context.getBeanFactory();
              var managers = beans.getBeanProvider(CacheManager.class);
              beans.registerSingleton("configurer", new Configurer(part, managers));
              beans.registerSingleton("ofTenant", ofTenant(managers::getObject));
            });
  }

  @AfterEach
  void forgetTheTenant() {
    TENANT.remove();
  }

  @ParameterizedTest
  @ValueSource(strings = {"resolver", "manager", "proxy", "class"})
  void bulkAnnotationsReachTheEntriesThatSpringsAnnotationsMade(String part) {
    configured(part)
        .run(
            context -> {
              Names names = context.getBean(Names.class);
              assertThat(names.names(List.of(1, 2))).containsEntry(2, names.name(2));
              String before = names.name(1);
              names.rename(List.of(1));
              assertThat(names.name(1)).isNotEqualTo(before);
              before = names.page(3, 1);
              names.close(3);
              assertThat(names.page(3, 1)).isNotEqualTo(before);
            });
  }

  @Test
  void anotherTenantsEntriesStay() {
    configured("resolver")
        .run(
            context -> {
              Names names = context.getBean(Names.class);
              String first = names.name(1);
              TENANT.set("two");
              assertThat(names.names(List.of(1))).doesNotContainValue(first);
              names.rename(List.of(1));
              TENANT.set("one");
              assertThat(names.name(1)).isEqualTo(first);
            });
  }

  @Test
  void startUpWarnsIfAGeneratorsKeysCannotMatch(CapturedOutput output) {
    configured("resolver").run(context -> assertThat(warnings(output)).isEmpty());
    configured("generator")
        .run(
            context ->
                assertThat(warnings(output))
                    .singleElement()
                    .asString()
                    .contains("KeyGenerator", "Names.rename", "Names.close", "Names.names"));
  }
}
