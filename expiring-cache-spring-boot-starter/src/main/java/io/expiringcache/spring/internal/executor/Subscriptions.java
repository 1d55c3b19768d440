package io.expiringcache.spring.internal.executor;

import io.expiringcache.internal.spi.LoadScope;
import io.expiringcache.internal.support.Futures;
import io.expiringcache.spring.internal.returntype.AsyncCall;
import io.expiringcache.spring.internal.returntype.PublisherCall;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** What only a call that returns a publisher has: subscribers, of whom each runs the source. */
final class Subscriptions implements PublisherCall {
  private final CacheCall call;
  private final CompletableFuture<Boolean> begun = new CompletableFuture<>();
  private final CompletableFuture<@Nullable Object> source = new CompletableFuture<>();

  /** Tells whether the subscriber is a part of the load that the call waits for. */
  BooleanSupplier waitsForItself = () -> false;

  /** Set if the method would run where the key's tenant may be missing, so it is not saved. */
  boolean lostContext;

  private boolean emitted;

  Subscriptions(CacheCall call) {
    this.call = call;
  }

  /** Takes a step once there is a subscriber, whose context a load in the background needs. */
  void whenBegun(BooleanSupplier meansSameEntry, Runnable step) {
    boolean wasOnCallersThread = call.isOnCallersThread();
    Futures.whenDone(
        begun,
        (done, never) -> {
          lostContext |=
              wasOnCallersThread && !(call.isOnCallersThread() && meansSameEntry.getAsBoolean());
          call.guarded(step);
        });
  }

  void begin() {
    begun.complete(true);
  }

  boolean hasEmitted() {
    return emitted;
  }

  @Override
  public AsyncCall call() {
    return call;
  }

  @Override
  public CompletableFuture<@Nullable Object> source() {
    return source;
  }

  @Override
  public LoadScope sourceScope() {
    return call.sourceScope();
  }

  @Override
  public boolean needsItems() {
    return call.plan.needsValue();
  }

  @Override
  public Object keep(Object item) {
    emitted = true;
    return call.writes.copyIfAnyCacheDoes(item);
  }

  /** Several subscribers can end at once, and their endings must not mix. */
  @Override
  public synchronized CompletableFuture<@Nullable Object> sourceEnded(
      @Nullable Object produced, @Nullable Throwable thrown) {
    call.writes.forgetResult();
    return call.endAnew(produced, thrown);
  }
}
