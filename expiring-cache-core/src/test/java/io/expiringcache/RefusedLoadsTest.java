package io.expiringcache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.function.Supplier;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** A refusal is an answer to one caller, so those who waited for that load ask for themselves. */
class RefusedLoadsTest extends HungLoadFixture {
  private Caller<Object> waiterOfFailedLoad(
      ExpiringCache<Object, Object> cache, Read read, RuntimeException failure) {
    var entered = new CompletableFuture<>();
    Supplier<Object> failing =
        () -> {
          entered.complete(true);
          hung.join();
          throw failure;
        };
    var first = new Caller<>(() -> read.call(cache, "k", failing));
    soon(entered);
    Caller<Object> waiter = Caller.blocked(() -> read.call(cache, "k", () -> "own"));
    hung.complete(true);
    assertThatThrownBy(first::result).isSameAs(failure);
    return waiter;
  }

  @ParameterizedTest
  @EnumSource
  void aWaiterLoadsForItselfAfterARefusal(Read read) {
    var cache = cache();

    assertThat(waiterOfFailedLoad(cache, read, new SecurityException()).result()).isEqualTo("own");
    assertThat(cache.get("k")).isEqualTo("own");
  }

  @ParameterizedTest
  @EnumSource
  void aRefusalThatIsTheCauseOfAFailureIsNotShared(Read read) {
    var wrapped = new IllegalStateException(new SecurityException());

    assertThat(waiterOfFailedLoad(cache(), read, wrapped).result()).isEqualTo("own");
  }

  @ParameterizedTest
  @EnumSource
  void aRefusalThatWasWrappedTwiceIsNotShared(Read read) {
    var wrapped = new IllegalStateException(new ExecutionException(new SecurityException()));

    assertThat(waiterOfFailedLoad(cache(), read, wrapped).result()).isEqualTo("own");
  }

  @ParameterizedTest
  @EnumSource
  void aRefusalOfABackgroundLoadReachesOnlyTheCallerWhoStartedIt(Read read) {
    var cache =
        cacheWithStale(
            "stale",
            builder ->
                builder
                    .staleIfSlow(MINUTE, background)
                    .staleIfErrorWhen(failure -> !(failure instanceof SecurityException)));

    assertThat(waiterOfFailedLoad(cache, read, new SecurityException()).result()).isEqualTo("own");
  }

  @ParameterizedTest
  @EnumSource
  void anyOtherFailureIsShared(Read read) {
    var failure = new IllegalStateException("down");

    assertThatThrownBy(waiterOfFailedLoad(cache(), read, failure)::result).isSameAs(failure);
  }
}
