package io.expiringcache.spring;

import static org.assertj.core.api.Assertions.assertThat;

import io.micrometer.context.ContextRegistry;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.aspectj.lang.ProceedingJoinPoint;
import org.aspectj.lang.annotation.Around;
import org.aspectj.lang.annotation.Aspect;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.slf4j.MDC;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.interceptor.CacheResolver;
import org.springframework.cache.interceptor.KeyGenerator;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.EnableAspectJAutoProxy;
import org.springframework.context.i18n.LocaleContextHolder;
import org.springframework.core.annotation.Order;
import org.springframework.core.task.TaskDecorator;
import org.springframework.scheduling.annotation.Async;
import org.springframework.scheduling.annotation.EnableAsync;
import org.springframework.security.access.prepost.PreAuthorize;
import org.springframework.security.authentication.TestingAuthenticationToken;
import org.springframework.security.config.annotation.method.configuration.EnableMethodSecurity;
import org.springframework.security.core.context.SecurityContextHolder;
import reactor.core.publisher.Mono;
import reactor.util.context.Context;

/** A refresh gives what a miss by its caller would, or is discarded. */
class RefreshContextTest extends AnnotationFixture {
  private static final ThreadLocal<String> TENANT = new ThreadLocal<>();
  private static final ThreadLocal<String> DATABASE = new ThreadLocal<>();

  public static class Rows {
    private final AtomicInteger version = new AtomicInteger();

    public String tenant() {
      return TENANT.get();
    }

    public int calls() {
      return version.get();
    }

    private String row(Object owner) {
      return owner + " " + version.incrementAndGet();
    }

    @Cacheable(value = "a", key = "#root.target.tenant() + ':' + #id")
    public String byKey(int id) {
      return row(TENANT.get());
    }

    @Cacheable(value = "a", key = "#root.target.tenant().toUpperCase()", sync = true)
    public String byFailingKey(int id) {
      return row(TENANT.get());
    }

    @Cacheable(value = "a", keyGenerator = "withTenant")
    public CompletableFuture<String> byGenerator(int id) {
      return CompletableFuture.completedFuture(row(TENANT.get()));
    }

    @Cacheable(value = "a", cacheResolver = "ofTenant")
    public Mono<String> byResolver(int id) {
      return Mono.just(row(TENANT.get()));
    }

    @Cacheable(value = "a", condition = "#root.target.tenant() != null")
    public String byCondition(int id) {
      return row(TENANT.get());
    }

    @PreAuthorize("hasRole('CLERK')")
    @Cacheable("a")
    public String withContext(int id) {
      return row(
          List.of(
              LocaleContextHolder.getLocale(),
              MDC.get("request"),
              SecurityContextHolder.getContext().getAuthentication().getName()));
    }

    @Cacheable("a")
    public Mono<String> withReactorContext(int id) {
      return Mono.deferContextual(
          context -> Mono.just(row(context.getOrDefault("tenant", "none"))));
    }

    @Cacheable("a")
    public String routed(String database) {
      return row(DATABASE.get());
    }

    @CacheableAll("a")
    public Map<String, String> routedAll(List<String> databases) {
      return Map.of(databases.get(0), row(DATABASE.get()));
    }

    @Cacheable(value = "a", key = "1")
    public String injected(String tenant) {
      return row(tenant);
    }

    @Cacheable("a")
    public String decorated(int id) {
      return row("plain");
    }

    @Async
    @Cacheable("a")
    public CompletableFuture<String> async(int id) {
      return CompletableFuture.completedFuture(row("async"));
    }
  }

  @Aspect
  @Order(1)
  static class Outside {
    @Around("execution(* routed*(..)) && args(argument)")
    Object route(ProceedingJoinPoint call, Object argument) throws Throwable {
      DATABASE.set((String) (argument instanceof List<?> list ? list.get(0) : argument));
      try {
        return call.proceed();
      } finally {
        DATABASE.remove();
      }
    }

    @Around("execution(* injected(..))")
    Object inject(ProceedingJoinPoint call) throws Throwable {
      return call.proceed(new Object[] {TENANT.get()});
    }

    @Around("execution(* decorated(..))")
    Object decorate(ProceedingJoinPoint call) throws Throwable {
      return "<" + call.proceed() + ">";
    }
  }

  @Configuration
  @EnableAsync
  @EnableMethodSecurity
  @EnableAspectJAutoProxy
  static class Application {
    @Bean
    KeyGenerator withTenant() {
      return (target, method, arguments) -> TENANT.get() + ":" + arguments[0];
    }

    @Bean
    CacheResolver ofTenant(CacheManager manager) {
      return call -> List.of(manager.getCache(TENANT.get() == null ? "shared" : "a"));
    }
  }

  private ApplicationContextRunner refreshing() {
    return application("defaults.ttl=60s", "defaults.refresh-after=20s")
        .withUserConfiguration(Application.class, Outside.class, Rows.class);
  }

  @AfterEach
  void forgetTheCaller() {
    TENANT.remove();
    MDC.clear();
    LocaleContextHolder.resetLocaleContext();
    SecurityContextHolder.clearContext();
    ContextRegistry.getInstance().removeThreadLocalAccessor("tenant");
  }

  /** Returns what a caller gets once its hit has started a refresh, and that has ended. */
  private Object refreshed(ApplicationContext context, Supplier<Object> call) {
    Object first = call.get();
    pass(20);
    assertThat(call.get()).isEqualTo(first);
    awaitRefreshes(context, "a", 1);
    return call.get();
  }

  private static Supplier<Object> calling(ApplicationContext context, String method, Object id) {
    return () -> Results.call(context.getBean(Rows.class), method, id);
  }

  static Stream<String> byTenant() {
    return Stream.of(
        "byKey", "byFailingKey", "byGenerator", "byResolver", "byCondition", "injected");
  }

  private static Object argumentOf(String method) {
    return method.equals("injected") ? "" : 1;
  }

  @ParameterizedTest
  @MethodSource("byTenant")
  void aRefreshWithoutItsTenantIsDiscardedWithOneWarning(String method, CapturedOutput output) {
    TENANT.set("acme");
    refreshing()
        .run(
            context -> {
              Supplier<Object> call = calling(context, method, argumentOf(method));
              assertThat(refreshed(context, call)).isEqualTo("acme 1");
              pass(20);
              call.get();
              awaitRefreshes(context, "a", 2);
              assertThat(context.getBean(Rows.class).calls()).isEqualTo(1);
              assertThat(warnings(output))
                  .filteredOn(line -> line.contains("refresh"))
                  .singleElement()
                  .asString()
                  .contains("Rows." + method, "was discarded")
                  .doesNotContain("acme");
              pass(20);
              assertThat(call.get()).isEqualTo("acme 2");
            });
  }

  @ParameterizedTest
  @MethodSource("byTenant")
  void aMicrometerAccessorBringsTheTenant(String method) {
    ContextRegistry.getInstance().registerThreadLocalAccessor("tenant", TENANT);
    TENANT.set("acme");
    refreshing()
        .run(
            context ->
                assertThat(refreshed(context, calling(context, method, argumentOf(method))))
                    .isEqualTo("acme 2"));
  }

  @Test
  void theLocaleTheMdcAndTheUserFollow() {
    LocaleContextHolder.setLocale(Locale.FRENCH);
    MDC.put("request", "r1");
    SecurityContextHolder.getContext()
        .setAuthentication(new TestingAuthenticationToken("clerk", "", "ROLE_CLERK"));
    refreshing()
        .run(
            context ->
                assertThat(refreshed(context, calling(context, "withContext", 1)))
                    .isEqualTo("[fr, r1, clerk] 2"));
  }

  @Test
  void theSubscribersContextFollowsARefresh() {
    refreshing()
        .run(
            context -> {
              Rows rows = context.getBean(Rows.class);
              assertThat(
                      refreshed(
                          context,
                          () ->
                              rows.withReactorContext(1)
                                  .contextWrite(Context.of("tenant", "acme"))
                                  .block()))
                  .isEqualTo("acme 2");
            });
  }

  @ParameterizedTest
  @MethodSource("io.expiringcache.spring.Source#methods")
  void aDecoratorThatFindsNoContextCostsTheRefreshAndNotTheHit(String method) {
    TaskDecorator needsARequest =
        task -> {
          throw new IllegalStateException("No request is bound to this thread");
        };
    application("defaults.ttl=60s", "defaults.refresh-after=20s")
        .withBean(Source.class)
        .withBean(TaskDecorator.class, () -> needsARequest)
        .run(
            context -> {
              Source source = context.getBean(Source.class);
              assertThat(refreshed(context, () -> Results.call(source, method, 1)))
                  .isEqualTo("first");
              assertThat(stats(context, "a").refreshFailures()).isEqualTo(1);
              assertThat(source.calls()).isEqualTo(1);
            });
  }

  @Test
  void anAspectOutsideTheCachePicksTheDatabaseAgain() {
    refreshing()
        .run(
            context ->
                assertThat(refreshed(context, calling(context, "routed", "east")))
                    .isEqualTo("east 2"));
    refreshing()
        .run(
            context ->
                assertThat(refreshed(context, calling(context, "routedAll", List.of("west"))))
                    .isEqualTo(Map.of("west", "west 2")));
  }

  @ParameterizedTest
  @CsvSource({"decorated,<plain 2>", "async,async 2"})
  void adviceThatChangesTheResultOrTheThreadDoesNoHarm(String method, String expected) {
    refreshing()
        .run(
            context ->
                assertThat(refreshed(context, calling(context, method, 1))).isEqualTo(expected));
  }
}
