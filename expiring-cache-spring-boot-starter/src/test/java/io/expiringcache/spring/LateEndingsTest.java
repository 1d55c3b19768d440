package io.expiringcache.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import org.aopalliance.intercept.MethodInterceptor;
import org.junit.jupiter.api.Test;
import org.springframework.aop.Advisor;
import org.springframework.aop.support.NameMatchMethodPointcutAdvisor;
import org.springframework.beans.factory.config.BeanDefinition;
import org.springframework.cache.Cache;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.concurrent.ConcurrentMapCache;
import org.springframework.cache.interceptor.CacheResolver;
import org.springframework.context.ApplicationContext;
import reactor.core.publisher.Mono;

/** Calls that go on after they have returned: for a subscriber, or behind advice that has left. */
class LateEndingsTest extends BackgroundFixture {
  private static final ThreadLocal<String> TENANT = ThreadLocal.withInitial(() -> "nobody");

  static class Service {
    private final AtomicInteger ids = new AtomicInteger();

    public String tenant() {
      return TENANT.get();
    }

    @Cacheable(cacheNames = "a", key = "target.tenant()")
    public Mono<String> ofTenant() {
      return Mono.just(tenant() + ids.incrementAndGet());
    }

    @Cacheable(
        cacheNames = {"b", "a"},
        key = "target.tenant()")
    public Mono<String> inTwoCaches() {
      return Mono.just(tenant());
    }

    @CachePut(cacheNames = "a", key = "#result")
    @CacheEvict(cacheNames = "b", key = "#result", condition = "#result > 1")
    public Mono<Integer> create() {
      return Mono.fromSupplier(ids::incrementAndGet);
    }

    @Cacheable(cacheNames = "a", key = "1")
    @CacheEvict(cacheNames = "b", key = "1")
    public String evicting() {
      return Thread.currentThread().getName();
    }

    @Cacheable(cacheNames = "plain", key = "1", sync = true, cacheResolver = "another")
    public String elsewhere(Supplier<String> source) {
      return source.get();
    }

    @Cacheable(cacheNames = "a", key = "1")
    public Mono<String> from(Mono<String> source) {
      return source;
    }

    @Cacheable(cacheNames = "a", key = "1", sync = true)
    public CompletableFuture<Object> impatient(CompletableFuture<Object> source) {
      return source;
    }
  }

  private static <T> T as(String tenant, Supplier<T> call) {
    TENANT.set(tenant);
    try {
      return call.get();
    } finally {
      TENANT.remove();
    }
  }

  @Test
  void eachSubscriptionHasTheKeysAndConditionsOfItsOwnResult() {
    run(
        application().withBean(Service.class),
        context -> {
          Contexts.cache(context, "b").put(1, "kept");
          Contexts.cache(context, "b").put(2, "old");
          context.getBean(Service.class).create().repeat(1).blockLast();

          assertThat(cached(context, "a", 1)).isEqualTo(1);
          assertThat(cached(context, "a", 2)).isEqualTo(2);
          assertThat(cached(context, "b", 1)).isEqualTo("kept");
          assertThat(cached(context, "b", 2)).isNull();
        });
  }

  @Test
  void aMethodThatInvalidatesIsNotLeftInTheBackground() {
    run(
        application(STALE, NEVER_SLOW).withBean(Service.class),
        context -> {
          context.getBean(Service.class).evicting();
          pass(1800);
          assertThat(context.getBean(Service.class).evicting())
              .isEqualTo(Thread.currentThread().getName());
        });
  }

  @Test
  void anotherProvidersCacheDoesNotKeepWhatWasMadeFromAStaleValue() {
    Cache plain = new ConcurrentMapCache("plain");
    run(
        application(STALE)
            .withBean(Service.class)
            .withBean("another", CacheResolver.class, () -> call -> List.of(plain)),
        context -> {
          Service service = context.getBean(Service.class);
          service.from(Mono.just("stale")).block();
          pass(1800);
          Mono<String> down = Mono.error(new IllegalStateException());

          assertThat(service.elsewhere(() -> service.from(down).block())).isEqualTo("stale");
          assertThat(plain.get(1)).isNull();
        });
  }

  @Test
  void eachSubscriptionThatFailsGetsTheStaleValueUntilThatIsInvalidated() {
    run(
        application(STALE).withBean(Service.class),
        context -> {
          Service service = context.getBean(Service.class);
          service.from(Mono.just("stale")).block();
          pass(1800);
          Mono<String> failing = service.from(Mono.error(new IllegalStateException("down")));

          assertThat(failing.repeat(2).collectList().block()).containsOnly("stale").hasSize(3);
          Contexts.cache(context, "a").evict(1);
          assertThatThrownBy(failing::block).hasMessage("down");
        });
  }

  @Test
  void aMethodThatCannotMoveIsCalledForItsCallerAndNotForItsSubscriber() {
    run(
        application(STALE, NEVER_SLOW).withBean(Service.class),
        context -> {
          Service service = context.getBean(Service.class);
          as("ann", service::ofTenant).block();
          pass(1800);
          // The tenant does not follow, so this load is discarded, and no later one moves.
          assertThat(as("ann", service::ofTenant).block()).isEqualTo("ann1");

          assertThat(as("ann", service::ofTenant).block()).isEqualTo("ann2");
          assertThat(cached(context, "a", "ann")).isEqualTo("ann2");
        });
  }

  @Test
  void noCacheKeepsWhatAMethodGaveAfterItsTenantHadGone() {
    run(
        application(REFRESH).withBean(Service.class),
        context -> {
          Service service = context.getBean(Service.class);
          soon(overtakenHit(context, "ann", service::inTwoCaches).toFuture());
          Mono<String> elsewhere = overtakenHit(context, "bob", service::inTwoCaches);
          soon(waiting(elsewhere::block));

          assertThat(Contexts.nativeCache(context, "a").size()).isZero();
          assertThat(Contexts.nativeCache(context, "b").size()).isZero();
        });
  }

  /** A hit that is due for a refresh, and is invalidated before anyone subscribes. */
  private Mono<String> overtakenHit(
      ApplicationContext context, String tenant, Supplier<Mono<String>> method) {
    Contexts.cache(context, "a").put(tenant, "old");
    pass(61);
    Mono<String> hit = as(tenant, method);
    Contexts.cache(context, "a").evict(tenant);
    return hit;
  }

  @Test
  void aRefreshEndsIfItFailsAfterTheOuterAdviceHasGivenUp() {
    CompletableFuture<Object> gaveUp = new CompletableFuture<>();
    var advisor = new NameMatchMethodPointcutAdvisor();
    advisor.setMappedName("impatient");
    advisor.setOrder(0);
    advisor.setAdvice(
        (MethodInterceptor)
            call -> {
              Object result = call.proceed();
              return isOnOwnThread() ? gaveUp : result;
            });
    run(
        application(REFRESH)
            .withBean(Service.class)
            .withBean(
                Advisor.class,
                () -> advisor,
                bean -> bean.setRole(BeanDefinition.ROLE_INFRASTRUCTURE)),
        context -> {
          Service service = context.getBean(Service.class);
          soon(service.impatient(CompletableFuture.completedFuture("old")));
          pass(61);
          CompletableFuture<Object> source = gate();
          soon(service.impatient(source));
          eventually("the advice is awaited", () -> gaveUp.getNumberOfDependents() > 0);
          gaveUp.complete("fallback");
          source.completeExceptionally(new IllegalStateException("down"));

          assertThat(stats(context, "a").refreshFailures()).isOne();
          pass(1800);
          assertThat(soon(service.impatient(CompletableFuture.completedFuture("new"))))
              .isEqualTo("new");
        });
  }
}
