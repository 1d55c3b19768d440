package io.expiringcache.spring.internal.returntype;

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
  PublisherCall subscribedBy(Subscriber subscriber);
}
