package io.expiringcache.internal.spi;

import io.expiringcache.internal.spi.Store.Reply;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** Changes that are on their way to a store. Its owner ends by waiting for them, or by not. */
public final class PendingWrites {
  private List<Reply<?>> replies = List.of();

  public void add(Reply<?> reply) {
    if (replies.isEmpty()) {
      replies = new ArrayList<>();
    }
    replies.add(reply);
  }

  public boolean isEmpty() {
    return replies.isEmpty();
  }

  public void await() {
    finish(true);
  }

  public CompletableFuture<?> async() {
    return CompletableFuture.allOf(
        replies.stream().map(Reply::async).toArray(CompletableFuture<?>[]::new));
  }

  /** Waits if the caller may block, and otherwise lets the changes finish by themselves. */
  public void finish(boolean blocking) {
    if (!isEmpty()) {
      replies.forEach(blocking ? Reply::await : Reply::leave);
    }
  }
}
