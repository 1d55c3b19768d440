package io.expiringcache.spring.internal.returntype;

import io.expiringcache.internal.spi.LoadScope;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * A call whose value is not there yet, as the future or publisher that its caller holds sees it.
 */
public interface AsyncCall {
  /** Yields the value, once the caches are up to date. */
  CompletableFuture<@Nullable Object> result();

  /** What the method has returned, if it has been called. */
  @Nullable Object returned();

  /** Stops waiting for another caller's load, since nobody listens any more. */
  void abandon();

  boolean isAbandoned();

  /** Returns the call that serves this subscriber, which is a new one if this one cannot. */
  AsyncCall subscribedBy(Subscriber subscriber);

  /** Yields the method's publisher for the subscriber to run, or null if the result is enough. */
  CompletableFuture<@Nullable Object> source();

  /** The scope in which to run it. */
  LoadScope sourceScope();

  /** Whether a stream's items are saved, or read by an expression. */
  boolean needsItems();

  /** Notes that an item goes out, and returns what to keep of it: its receiver may change it. */
  Object keep(Object item);

  /** Takes what one subscription to the source gave, and yields what its subscriber is to get. */
  CompletableFuture<@Nullable Object> sourceEnded(
      @Nullable Object value, @Nullable Throwable failure);
}
