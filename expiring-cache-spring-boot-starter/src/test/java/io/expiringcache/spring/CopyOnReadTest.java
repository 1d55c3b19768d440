package io.expiringcache.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.FutureTask;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.cache.Cache;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.jdbc.datasource.DataSourceTransactionManager;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.security.access.prepost.PostFilter;
import org.springframework.security.authentication.ProviderManager;
import org.springframework.security.authentication.TestingAuthenticationToken;
import org.springframework.security.authentication.UsernamePasswordAuthenticationToken;
import org.springframework.security.authentication.dao.DaoAuthenticationProvider;
import org.springframework.security.config.annotation.method.configuration.EnableMethodSecurity;
import org.springframework.security.core.context.SecurityContextHolder;
import org.springframework.security.core.userdetails.User;
import org.springframework.security.core.userdetails.UserDetails;
import org.springframework.security.core.userdetails.UserDetailsService;
import org.springframework.transaction.support.TransactionTemplate;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** With copy-on-read, no caller can change what another one gets. */
class CopyOnReadTest extends AnnotationFixture {
  private static final String ON = "defaults.copy-on-read=true";

  /** Neither serializable nor in an allowed package. */
  static class Basket {
    final List<String> items = new ArrayList<>(List.of("tea"));
  }

  static class Baskets {
    @Cacheable("a")
    public Basket plain(int id) {
      return new Basket();
    }

    @Cacheable(value = "a", sync = true)
    public Basket sync(int id) {
      return new Basket();
    }

    @Cacheable("a")
    public Optional<Basket> optional(int id) {
      return Optional.of(new Basket());
    }

    @Cacheable("a")
    public CompletableFuture<Basket> future(int id) {
      return CompletableFuture.completedFuture(new Basket());
    }

    @Cacheable(value = "a", sync = true)
    public CompletableFuture<Basket> syncFuture(int id) {
      return CompletableFuture.completedFuture(new Basket());
    }

    @Cacheable("a")
    public Mono<Basket> mono(int id) {
      return Mono.fromSupplier(Basket::new);
    }

    @Cacheable(value = "a", sync = true)
    public Mono<Basket> syncMono(int id) {
      return Mono.fromSupplier(Basket::new);
    }

    @Cacheable("a")
    public Flux<Basket> flux(int id) {
      return Flux.just(new Basket());
    }

    @Cacheable(value = "a", sync = true)
    public Flux<Basket> syncFlux(int id) {
      return Flux.just(new Basket());
    }

    @CachePut("a")
    public Flux<Basket> putFlux(int id) {
      return Flux.just(new Basket());
    }

    @CacheableAll("a")
    public Map<Integer, Basket> all(List<Integer> ids) {
      return Map.of(1, new Basket());
    }

    @CachePut(value = "a", key = "#p0")
    public Basket put(int id, Basket basket) {
      return basket;
    }

    @Cacheable(value = "a", key = "#p0", sync = true)
    public CompletableFuture<Basket> awaited(int id, CompletableFuture<Basket> source) {
      return source;
    }

    @Cacheable(value = "a", key = "#p0", sync = true)
    public Object supplied(int id, Supplier<Object> source) {
      return source.get();
    }
  }

  /** Empties the basket as soon as it arrives, and returns what was in it. */
  private static List<String> take(Basket basket) {
    List<String> items = List.copyOf(basket.items);
    basket.items.clear();
    return items;
  }

  private static List<String> take(Baskets baskets, String form) {
    return switch (form) {
      case "plain" -> take(baskets.plain(1));
      case "sync" -> take(baskets.sync(1));
      case "optional" -> take(baskets.optional(1).orElseThrow());
      case "future" -> baskets.future(1).thenApply(CopyOnReadTest::take).join();
      case "syncFuture" -> baskets.syncFuture(1).thenApply(CopyOnReadTest::take).join();
      case "mono" -> baskets.mono(1).map(CopyOnReadTest::take).block();
      case "syncMono" -> baskets.syncMono(1).map(CopyOnReadTest::take).block();
      case "flux" -> baskets.flux(1).map(CopyOnReadTest::take).blockLast();
      case "putFlux" -> baskets.putFlux(1).map(CopyOnReadTest::take).blockLast();
      case "syncFlux" -> baskets.syncFlux(1).map(CopyOnReadTest::take).blockLast();
      default -> take(baskets.all(List.of(1)).get(1));
    };
  }

  @ParameterizedTest
  @CsvSource({"true, true", "true, false", "false, true"})
  void eachFormOfCallGetsItsOwnCopy(boolean copies, boolean fastPath) {
    application("caches.a.copy-on-read=" + copies, "fast-path=" + fastPath)
        .withBean(Baskets.class)
        .run(
            context -> {
              Baskets baskets = context.getBean(Baskets.class);
              String forms =
                  "plain sync optional future syncFuture mono syncMono flux syncFlux all";
              for (String form : forms.split(" ")) {
                Contexts.cache(context, "a").clear();
                long hits = stats(context, "a").hits();
                assertThat(take(baskets, form)).as(form).containsExactly("tea");
                assertThat(take(baskets, form)).as(form).hasSize(copies ? 1 : 0);
                assertThat(take(baskets, form)).as(form).hasSize(copies ? 1 : 0);
                assertThat(stats(context, "a").hits()).as(form).isEqualTo(hits + 2);
              }
              take(baskets, "putFlux");
              assertThat(take(baskets, "flux")).hasSize(copies ? 1 : 0);
            });
  }

  @Test
  void callersWhoWaitForOneLoadEachGetTheirOwnCopy() {
    application(ON)
        .withBean(Baskets.class)
        .run(
            context -> {
              Baskets baskets = context.getBean(Baskets.class);
              CompletableFuture<Basket> source = new CompletableFuture<>();
              var callers =
                  Stream.generate(() -> baskets.awaited(1, source).thenApply(CopyOnReadTest::take))
                      .limit(3)
                      .toList();
              source.complete(new Basket());
              assertThat(callers).allMatch(caller -> caller.join().equals(List.of("tea")));

              FutureTask<Object> waiter = new FutureTask<>(() -> baskets.supplied(2, () -> null));
              Thread thread = new Thread(waiter);
              Supplier<Object> slow =
                  () -> {
                    thread.start();
                    RedisFixture.eventually()
                        .until(() -> thread.getState() == Thread.State.WAITING);
                    return new Basket();
                  };
              take((Basket) baskets.supplied(2, slow));
              assertThat(take((Basket) waiter.get())).containsExactly("tea");
              assertThat(stats(context, "a").loads()).isEqualTo(2);
            });
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void whatIsSavedInATransactionIsCopiedAtOnce(boolean aware) {
    var transaction =
        new TransactionTemplate(
            new DataSourceTransactionManager(new DriverManagerDataSource("jdbc:sqlite::memory:")));
    application(ON, "transaction-aware=" + aware)
        .withBean(Baskets.class)
        .run(
            context -> {
              Baskets baskets = context.getBean(Baskets.class);
              transaction.executeWithoutResult(
                  status -> {
                    take(baskets.put(1, new Basket()));
                    take(baskets.plain(2));
                    take(baskets.sync(3));
                  });
              for (int key = 1; key <= 3; key++) {
                assertThat(Contexts.cache(context, "a").get(key, Basket.class).items).hasSize(1);
              }
            });
  }

  @Test
  void nullsAreCachedImmutableValuesAreSharedAndAThreadIsNeither() {
    application(ON)
        .run(
            context -> {
              Cache cache = Contexts.cache(context, "a");
              List<String> immutable = List.of("tea", "milk");
              cache.put(1, null);
              cache.put(2, immutable);
              assertThat(cache.get(1).get()).isNull();
              assertThat(cache.get(2).get()).isSameAs(immutable);
              Thread thread = new Thread();
              assertThat(cache.<Object>get(3, () -> thread)).isSameAs(thread);
              cache.put(2, thread);
              assertThat(cache.get(2)).isNull();
              assertThat(cache.get(3)).isNull();
            });
  }

  static class Users implements UserDetailsService {
    @Override
    @Cacheable("users")
    public UserDetails loadUserByUsername(String name) {
      return User.withUsername(name).password("{noop}open sesame").roles("USER").build();
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aCachedUserCanLogInAgainOrElseThereIsOneWarning(boolean copies, CapturedOutput output) {
    application("caches.users.copy-on-read=" + copies)
        .withBean(Users.class)
        .run(
            context -> {
              var logins =
                  new ProviderManager(
                      new DaoAuthenticationProvider(context.getBean(UserDetailsService.class)));
              Consumer<String> logIn =
                  name ->
                      logins.authenticate(
                          UsernamePasswordAuthenticationToken.unauthenticated(name, "open sesame"));
              logIn.accept("ann");
              logIn.accept("bob");
              if (copies) {
                logIn.accept("ann");
                logIn.accept("ann");
                assertThat(stats(context, "users").hits()).isEqualTo(2);
                assertThat(warnings(output)).isEmpty();
              } else {
                assertThat(warnings(output))
                    .singleElement()
                    .asString()
                    .contains("Cache 'users'", "copy-on-read: true")
                    .doesNotContain("sesame", "ann");
                assertThatThrownBy(() -> logIn.accept("ann")).isInstanceOf(RuntimeException.class);
              }
            });
  }

  @EnableMethodSecurity
  static class MethodSecurity {}

  static class Documents {
    @Cacheable("documents")
    @PostFilter("filterObject == authentication.name")
    public List<String> owners() {
      return new ArrayList<>(List.of("ann", "bob"));
    }

    @Cacheable("arrays")
    @PostFilter("filterObject == authentication.name")
    public String[] asArray() {
      return new String[] {"ann", "bob"};
    }
  }

  private static <T> T as(String user, Supplier<T> call) {
    SecurityContextHolder.getContext().setAuthentication(new TestingAuthenticationToken(user, ""));
    try {
      return call.get();
    } finally {
      SecurityContextHolder.clearContext();
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aFilteredListIsWholeForTheNextUserOrElseStartUpWarns(boolean copies, CapturedOutput output) {
    application("caches.documents.copy-on-read=" + copies)
        .withUserConfiguration(MethodSecurity.class)
        .withBean(Documents.class)
        .run(
            context -> {
              assertThat(warnings(output))
                  .hasSize(copies ? 0 : 1)
                  .allMatch(
                      line -> line.matches(".*Documents.owners.*'documents'.*copy-on-read.*"));
              Documents documents = context.getBean(Documents.class);
              assertThat(as("ann", documents::owners)).containsExactly("ann");
              assertThat(as("bob", documents::owners)).hasSize(copies ? 1 : 0);
              assertThat(as("ann", documents::asArray)).containsExactly("ann");
              assertThat(as("bob", documents::asArray)).containsExactly("bob");
            });
  }
}
