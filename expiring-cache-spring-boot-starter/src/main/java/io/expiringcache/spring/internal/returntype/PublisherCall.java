package io.expiringcache.spring.internal.returntype;

import io.expiringcache.internal.spi.LoadScope;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** A call that returns a publisher, as one subscriber sees it. */
public interface PublisherCall {
  /** The call that serves this subscriber. */
  AsyncCall call();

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
