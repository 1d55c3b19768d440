package io.expiringcache.spring;

import static io.expiringcache.spring.Contexts.runner;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.expiringcache.CacheStats;
import io.expiringcache.Ticker;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
import org.aopalliance.intercept.MethodInterceptor;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.aop.Advisor;
import org.springframework.aop.config.AopConfigUtils;
import org.springframework.aop.support.AopUtils;
import org.springframework.aop.support.ComposablePointcut;
import org.springframework.aop.support.DefaultPointcutAdvisor;
import org.springframework.aop.support.RootClassFilter;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.beans.factory.config.BeanDefinition;
import org.springframework.beans.factory.support.BeanDefinitionRegistry;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.CachingConfigurer;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.cache.interceptor.CacheErrorHandler;
import org.springframework.cache.interceptor.CacheInterceptor;
import org.springframework.cache.interceptor.CacheResolver;
import org.springframework.cache.interceptor.KeyGenerator;
import org.springframework.cache.interceptor.SimpleCacheErrorHandler;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Role;

/**
 * The same generated calls, through our layer and through stock Spring, must be indistinguishable.
 */
class DifferentialTest {

  @Configuration
  @EnableCaching(order = 10)
  static class Application {
    final List<String> events = new ArrayList<>();

    @Bean
    Catalogue catalogue() {
      return new Catalogue.Counting();
    }

    @Bean
    Notes notes() {
      return new Notes(events);
    }

    @Bean
    KeyGenerator noting() {
      return (target, method, arguments) -> notes().note(method.getName(), arguments[0]);
    }

    /** Gives no cache, one or two. */
    @Bean
    CacheResolver byArgument(CacheManager manager) {
      return call -> {
        events.add("resolved " + call.getOperation().getCacheNames() + call.getMethod().getName());
        long id = call.getArgs()[0] instanceof Long given ? given : 1;
        return Stream.of("a", "b").limit(id == 3 ? 1 : id).map(manager::getCache).toList();
      };
    }

    @Bean
    KeyGenerator constant() {
      return (target, method, arguments) -> 2L;
    }

    @Bean
    @Role(BeanDefinition.ROLE_INFRASTRUCTURE)
    Advisor outer() {
      return recording("outer", 5);
    }

    @Bean
    @Role(BeanDefinition.ROLE_INFRASTRUCTURE)
    Advisor inner() {
      return recording("invoked", 15);
    }

    private Advisor recording(String name, int order) {
      var advisor =
          new DefaultPointcutAdvisor(
              new ComposablePointcut(new RootClassFilter(Catalogue.class)),
              (MethodInterceptor)
                  invocation -> {
                    events.add(name);
                    return invocation.proceed();
                  });
      advisor.setOrder(order);
      return advisor;
    }
  }

  /** Shows how often, and in what order, the parts of an annotation are evaluated. */
  public record Notes(List<String> events) {
    public Object note(String what, Object value) {
      events.add(what + " " + value);
      return value;
    }
  }

  record Configurer(String part, ObjectProvider<CacheManager> manager, List<String> handled)
      implements CachingConfigurer {
    @Override
    public KeyGenerator keyGenerator() {
      return part.equals("keyGenerator")
          ? (target, method, arguments) -> "n" + arguments.length
          : null;
    }

    @Override
    public CacheResolver cacheResolver() {
      if (!part.equals("resolver")) {
        return null;
      }
      // Stock Spring fails if a Flux with sync finds a lone value, so that keeps its own cache.
      return call ->
          List.of(
              manager
                  .getObject()
                  .getCache(call.getOperation().getCacheNames().contains("lists") ? "lists" : "b"));
    }

    @Override
    public CacheErrorHandler errorHandler() {
      return !part.equals("errorHandler")
          ? null
          : new SimpleCacheErrorHandler() {
            @Override
            public void handleCacheGetError(RuntimeException exception, Cache cache, Object key) {
              handled.add("get error in " + cache.getName());
            }
          };
    }
  }

  @ParameterizedTest
  @CsvSource({
    "none,true,true",
    "none,false,true",
    "none,true,false",
    "keyGenerator,true,true",
    "resolver,false,true",
    "errorHandler,true,true"
  })
  void agreesWithStockSpring(String configured, boolean classProxies, boolean fastPath) {
    runner()
        .run(
            provider -> {
              // With a manager of its own, the application gets Spring's interceptor over our
              // caches.
              var stockRunner =
                  application(configured, classProxies)
                      .withBean(
                          "cacheManager",
                          CacheManager.class,
                          () -> provider.getBean(CacheManager.class));
              stockRunner.run(
                  stock ->
                      application(configured, classProxies)
                          .withPropertyValues("expiring-cache.fast-path=" + fastPath)
                          .run(
                              ours -> {
                                assertThat(stock.getBean(CacheInterceptor.class))
                                    .isExactlyInstanceOf(CacheInterceptor.class);
                                assertThat(ours.getBean(CacheInterceptor.class))
                                    .isNotExactlyInstanceOf(CacheInterceptor.class);
                                assertThat(AopUtils.isCglibProxy(ours.getBean(Catalogue.class)))
                                    .isEqualTo(classProxies);
                                Random random = new Random(1);
                                List<Method> methods =
                                    Stream.of(Catalogue.class.getMethods())
                                        .sorted(Comparator.comparing(Method::getName))
                                        .toList();
                                // Enough calls of each method for its expressions to be compiled.
                                for (int step = 0; step < 300 * methods.size(); step++) {
                                  Method method = methods.get(random.nextInt(methods.size()));
                                  Object[] arguments =
                                      Stream.of(method.getParameterTypes())
                                          .map(type -> argument(type, random))
                                          .toArray();
                                  assertThat(observe(ours, method, arguments))
                                      .as("step %d, %s", step, method.getName())
                                      .isEqualTo(observe(stock, method, arguments));
                                }
                                assertThat(
                                        Contexts.nativeCache(
                                                ours, configured.equals("resolver") ? "b" : "a")
                                            .stats()
                                            .hits())
                                    .isGreaterThan(500);
                              }));
            });
  }

  private static ApplicationContextRunner application(String configured, boolean classProxies) {
    return runner()
        .withUserConfiguration(Application.class)
        .withInitializer(
            context -> {
              var registry = (BeanDefinitionRegistry) context.getBeanFactory();
              AopConfigUtils.registerAutoProxyCreatorIfNecessary(registry);
              if (classProxies) {
                AopConfigUtils.forceAutoProxyCreatorToUseClassProxying(registry);
              }
              context
                  .getBeanFactory()
                  .registerSingleton(
                      "configurer",
                      new Configurer(
                          configured,
                          context.getBeanFactory().getBeanProvider(CacheManager.class),
                          new ArrayList<>()));
            });
  }

  private static Object argument(Class<?> type, Random random) {
    Long id = random.nextInt(8) == 0 ? null : (Long) random.nextLong(4);
    Object user =
        new Catalogue.User(
            id, "u", random.nextBoolean() ? null : new Catalogue.User(1L, "boss", null));
    List<Object> choices =
        Arrays.asList(
            id,
            "n" + id,
            new Long[] {id},
            user,
            new Catalogue.Order(id),
            Map.of("id", 1L),
            new Forms.Box(
                random.nextInt(8) > 0 ? "x" : new char[] {'x'},
                random.nextInt(8) > 0 ? (Number) random.nextInt(3) : (Number) 1.5),
            String.class);
    List<Object> fitting = choices.stream().filter(type::isInstance).toList();
    return fitting.isEmpty() || random.nextInt(12) == 0
        ? null
        : fitting.get(random.nextInt(fitting.size()));
  }

  private static List<Object> observe(
      ApplicationContext context, Method method, Object[] arguments) {
    List<Object> seen = new ArrayList<>();
    try {
      seen.add(Results.call(context.getBean(Catalogue.class), method.getName(), arguments));
    } catch (RuntimeException e) {
      seen.add(e.toString().replaceAll("@\\p{XDigit}+", ""));
    }
    for (List<String> events :
        List.of(
            context.getBean(Application.class).events,
            context.getBean(Configurer.class).handled())) {
      seen.addAll(events);
      events.clear();
    }
    for (String cache : List.of("a", "b", "lists")) {
      CacheStats stats = Contexts.nativeCache(context, cache).stats();
      seen.add(List.of(stats.hits(), stats.misses(), stats.puts()));
    }
    return seen;
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void noCallRunsSpringsCode(boolean fastPath) {
    AtomicBoolean throughSpring = new AtomicBoolean();
    Ticker watching =
        () -> {
          throughSpring.set(
              StackWalker.getInstance()
                  .walk(
                      frames ->
                          frames.anyMatch(
                              frame -> frame.getClassName().endsWith("CacheAspectSupport"))));
          return 0;
        };
    runner("fast-path=" + fastPath)
        .withBean(Ticker.class, () -> watching)
        .withUserConfiguration(Application.class)
        .run(
            context -> {
              Catalogue catalogue = context.getBean(Catalogue.class);
              Catalogue.User user =
                  new Catalogue.User(1L, "u", new Catalogue.User(1L, "boss", null));
              catalogue.one(1L);
              List<Runnable> hits =
                  List.of(
                      () -> catalogue.one(1L),
                      () -> catalogue.named("n", 1L),
                      () -> catalogue.positional("n", 1L),
                      () -> catalogue.nested(user),
                      () -> catalogue.property(new Catalogue.Order(1L)),
                      () -> catalogue.unless(1L),
                      () -> catalogue.sync(1L),
                      () -> catalogue.condition(2L),
                      () -> catalogue.notedSync(1L),
                      () -> catalogue.concatenation("n", 1L),
                      () -> catalogue.literal(1L),
                      () -> catalogue.list(1L),
                      () -> catalogue.resolved(1L),
                      () -> catalogue.namedManager(1L),
                      () -> catalogue.evictBefore(3L),
                      () -> catalogue.mono(1L),
                      () -> catalogue.future(1L));
              for (Runnable hit : hits) {
                throughSpring.set(true);
                catchThrowable(hit::run);
                assertThat(throughSpring.get()).isFalse();
              }
            });
  }
}
