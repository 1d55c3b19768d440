package io.expiringcache.stores.internal.redis;

import io.expiringcache.internal.support.Threads;
import java.util.Map;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * Hands other nodes' invalidations to the caches, on a thread of its own: dropping an entry calls
 * the application's listeners, which must not run on Lettuce's event loop.
 */
final class Inbox {
  private final ThreadPoolExecutor thread = Threads.pool("redis-inbox", 1, 10_000);
  private final AtomicBoolean overflowed = new AtomicBoolean();
  private final String node;
  private final Map<String, RedisCache<?, ?>> caches;

  Inbox(String node, Map<String, RedisCache<?, ?>> caches) {
    this.node = node;
    this.caches = caches;
  }

  void accept(byte[] bytes) {
    Message message = Message.parse(bytes);
    if (!message.node().equals(node) && !Threads.offer(thread, () -> deliver(message))) {
      // The queue may empty before the flag is set, so one more delivery is asked for.
      overflowed.set(true);
      Threads.offer(thread, this::catchUp);
    }
  }

  private void deliver(Message message) {
    catchUp();
    RedisCache<?, ?> cache = caches.get(message.cache());
    if (cache != null) {
      cache.hear(message);
    } else if (message.cache().isEmpty()) {
      dropEverything();
    }
  }

  private void catchUp() {
    if (overflowed.getAndSet(false)) {
      dropEverything();
    }
  }

  void dropEverything() {
    caches.values().forEach(cache -> cache.hear(Message.everything("")));
  }

  void close() {
    Threads.interruptAndAwait(thread);
  }
}
