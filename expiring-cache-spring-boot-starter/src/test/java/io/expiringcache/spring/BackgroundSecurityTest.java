package io.expiringcache.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.context.annotation.Configuration;
import org.springframework.http.HttpStatus;
import org.springframework.security.access.AccessDeniedException;
import org.springframework.security.access.prepost.PostAuthorize;
import org.springframework.security.access.prepost.PostFilter;
import org.springframework.security.authentication.BadCredentialsException;
import org.springframework.security.authentication.TestingAuthenticationToken;
import org.springframework.security.config.annotation.method.configuration.EnableMethodSecurity;
import org.springframework.security.core.context.SecurityContextHolder;
import org.springframework.web.client.HttpClientErrorException;
import org.springframework.web.server.ResponseStatusException;

/** What Spring Security or the source decides for one user never reaches another. */
class BackgroundSecurityTest extends BackgroundFixture {
  private static final String ONLY_ALICE = "authentication.name == 'alice'";
  private static final String OWN_ROWS = "filterObject.startsWith(authentication.name)";

  @Configuration(proxyBeanMethods = false)
  @EnableMethodSecurity(proxyTargetClass = true)
  static class Secured {}

  static class Documents extends BulkSource {
    @PostFilter(OWN_ROWS)
    @Cacheable("a")
    public List<String> filtered(Object id) {
      Object version = plain(id);
      return new ArrayList<>(List.of("alice " + version, "bob " + version));
    }

    @PostFilter(OWN_ROWS)
    @Cacheable(value = "a", sync = true)
    public List<String> filteredSync(Object id) {
      return filtered(id);
    }

    @PostFilter("filterObject.key == authentication.name")
    @CacheableAll("a")
    public Map<Object, Object> byOwner(List<Object> owners) {
      return all(owners);
    }

    @PostAuthorize(ONLY_ALICE)
    @Cacheable("a")
    public Object guarded(Object id) {
      return plain(id);
    }

    @PostAuthorize(ONLY_ALICE)
    @Cacheable(value = "a", sync = true)
    public Object guardedSync(Object id) {
      return plain(id);
    }

    @PostAuthorize(ONLY_ALICE)
    @Cacheable("a")
    public CompletableFuture<Object> guardedFuture(Object id) {
      return future(id);
    }

    @PostAuthorize(ONLY_ALICE)
    @CacheableAll("a")
    public Map<Object, Object> allGuarded(List<Object> ids) {
      return all(ids);
    }
  }

  private ApplicationContextRunner secured(String... settings) {
    return application(settings).withUserConfiguration(Secured.class).withBean(Documents.class);
  }

  private static Object as(String user, Supplier<Object> call) {
    SecurityContextHolder.getContext()
        .setAuthentication(new TestingAuthenticationToken(user, "", "ROLE_USER"));
    try {
      return call.get();
    } finally {
      SecurityContextHolder.clearContext();
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void oneUsersFilteredListIsNotCachedForAll(boolean refresh) {
    run(
        secured(STALE, refresh ? REFRESH : NEVER_SLOW, "defaults.copy-on-read=true"),
        context ->
            forEach(
                List.of("filtered", "filteredSync"),
                method -> {
                  Documents documents = context.getBean(Documents.class);
                  Supplier<Object> read = () -> call(documents, method);
                  documents.answer(() -> 1);
                  as("alice", read);
                  pass(refresh ? 61 : 301);
                  documents.answer(() -> 2);

                  if (refresh) {
                    refreshBy(context, () -> as("alice", read));
                  }

                  assertThat(as("alice", read)).isEqualTo(List.of("alice 2"));
                  assertThat(as("bob", read)).isEqualTo(List.of("bob 2"));
                }));
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void idsThatAreFilteredOutForOneUserAreCachedWithTheirValues(boolean refresh) {
    run(
        secured(STALE, refresh ? REFRESH : NEVER_SLOW),
        context -> {
          Documents documents = context.getBean(Documents.class);
          Supplier<Object> read = () -> documents.byOwner(List.of("alice", "bob"));
          documents.answer(() -> 1);
          as("alice", read);
          pass(refresh ? 61 : 301);
          documents.answer(() -> 2);

          if (refresh) {
            refreshBy(context, () -> as("alice", read));
          }

          assertThat(as("alice", read)).isEqualTo(Map.of("alice", 2));
          assertThat(as("bob", read)).isEqualTo(Map.of("bob", 2));
        });
  }

  @ParameterizedTest
  @CsvSource({"alice, bob", "bob, alice"})
  void usersWhoShareALoadAreEachCheckedAlone(String first, String second) {
    run(
        secured(STALE, NEVER_SLOW),
        context ->
            forEach(
                List.of("guarded", "guardedSync", "guardedFuture", "allGuarded"),
                method -> {
                  Documents documents = context.getBean(Documents.class);
                  Supplier<Object> read = () -> call(documents, method);
                  documents.answer(() -> "stale");
                  as("alice", read);
                  pass(301);
                  var load = gate();
                  documents.answer(load::join);
                  int before = documents.calls();
                  Map<String, Future<Object>> calls = new HashMap<>();
                  calls.put(first, waiting(() -> as(first, read)));
                  eventually("the load starts", () -> documents.calls() > before);
                  calls.put(second, waiting(() -> as(second, read)));

                  load.complete("fresh");

                  assertThat(soon(calls.get("alice"))).isEqualTo("fresh");
                  assertThatThrownBy(() -> soon(calls.get("bob")))
                      .isInstanceOf(AccessDeniedException.class);
                  assertThat(documents.calls()).isEqualTo(before + 1);
                }));
  }

  /** Returns the call that waited for a load which failed. */
  private Future<Object> waiterOfFailedLoad(Source source, String method, Exception failure) {
    var load = gate();
    var isFirst = new AtomicBoolean(true);
    source.answer(() -> isFirst.getAndSet(false) ? fail((Throwable) load.join()) : "own");
    var first = waiting(() -> call(source, method));
    eventually("the load starts", () -> !isFirst.get());
    var waiter = waiting(() -> call(source, method));
    load.complete(failure);
    assertThatThrownBy(() -> soon(first)).isSameAs(failure);
    return waiter;
  }

  @Test
  void aWaiterLoadsForItselfAfterARefusal() {
    List<Exception> refusals =
        List.of(
            new AccessDeniedException("no"),
            new BadCredentialsException("no"),
            new IllegalStateException(new SecurityException()),
            new ResponseStatusException(HttpStatus.NOT_FOUND),
            new HttpClientErrorException(HttpStatus.FORBIDDEN));
    run(
        application().withBean(BulkSource.class),
        context ->
            forEach(
                SYNC_METHODS,
                method -> {
                  for (Exception refusal : refusals) {
                    pass(301);
                    var waiter = waiterOfFailedLoad(context.getBean(Source.class), method, refusal);
                    assertThat(soon(waiter)).isEqualTo("own");
                  }
                }));
  }

  @Test
  void aRefusalOfABackgroundLoadReachesOnlyTheCallerWhoStartedIt() {
    run(
        application(STALE, NEVER_SLOW).withBean(BulkSource.class),
        context ->
            forEach(
                METHODS,
                method -> {
                  Source source = context.getBean(Source.class);
                  expire(source, method);
                  var waiter = waiterOfFailedLoad(source, method, new AccessDeniedException("no"));
                  assertThat(soon(waiter)).isEqualTo("own");
                }));
  }

  @Test
  void aWaiterThatSpringSecurityAllowsInsideTheCacheLoadsAsItself() {
    run(
        secured().withUserConfiguration(CacheOutermost.class),
        context -> {
          Documents documents = context.getBean(Documents.class);
          var load = gate();
          documents.answer(load::join);
          var bob = waiting(() -> as("bob", () -> documents.guardedSync(1)));
          var alice = waiting(() -> as("alice", () -> documents.guardedSync(1)));

          load.complete("fresh");

          assertThatThrownBy(() -> soon(bob)).isInstanceOf(AccessDeniedException.class);
          assertThat(soon(alice)).isEqualTo("fresh");
        });
  }

  @Test
  void anOutageIsSharedEvenIfItsStatusIs429() {
    var busy = new ResponseStatusException(HttpStatus.TOO_MANY_REQUESTS);
    run(
        application().withBean(BulkSource.class),
        context ->
            forEach(
                SYNC_METHODS,
                method -> {
                  var waiter = waiterOfFailedLoad(context.getBean(Source.class), method, busy);
                  assertThatThrownBy(() -> soon(waiter)).isSameAs(busy);
                }));
  }
}
