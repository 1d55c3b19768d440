package io.expiringcache.stores.internal.redis.broadcast;

import io.expiringcache.internal.support.Futures;
import io.expiringcache.internal.support.Threads;
import io.expiringcache.stores.internal.redis.clear.Generations;
import io.expiringcache.stores.internal.redis.format.Message;
import io.expiringcache.stores.internal.redis.tags.TagMarkers;
import java.util.ArrayDeque;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadPoolExecutor;
import org.jspecify.annotations.Nullable;

/**
 * Hands other nodes' invalidations to the caches, on threads of its own: dropping an entry calls
 * the application's listeners, which must not run on Lettuce's event loop.
 *
 * <p>Each cache has a bounded queue, which one thread serves at a time. So a cache that cannot keep
 * up loses its own memory, and delays no other.
 */
@SuppressWarnings("FutureReturnValueIgnored") // Only recovery waits for a drop.
public final class Inbox {
  private static final int MAX_MESSAGES = 10_000;
  private static final long MAX_CHARACTERS = 16_000_000;

  /** Its queue holds at most one task for each cache. */
  private final ThreadPoolExecutor threads = Threads.pool("redis-inbox", 8, Integer.MAX_VALUE);

  private final Map<String, Lane> lanes = new ConcurrentHashMap<>();
  private final String node;
  private final Generations generations;

  private final TagMarkers tags;

  /** A cache's memory, as other nodes' invalidations reach it. */
  public interface Receiver {
    void hear(Message message);

    void dropMemory(String reason);

    /** Memory has applied every tag invalidation up to this number, or all if it is the largest. */
    long tagsHeardUpTo();

    void tagsHeardUpTo(long number);
  }

  public Inbox(String node, Generations generations, TagMarkers tags) {
    this.tags = tags;
    this.node = node;
    this.generations = generations;
  }

  public void attach(String name, Receiver cache) {
    lanes.put(name, new Lane(cache));
  }

  /** The database is the one that this node uses. */
  public void accept(byte[] bytes, String database) {
    Message message = Message.parse(bytes);
    boolean elsewhere =
        !database.isEmpty()
            && !message.database().isEmpty()
            && !database.equals(message.database());
    // What is reclaimed is learnt from the marker: a forged message would revive cleared entries.
    if (elsewhere || message.node().equals(node) || message.kind() == Message.Kind.RECLAIMED) {
      return;
    }
    if (message.kind() != Message.Kind.TAGS) {
      // Before memory is dropped, or it would be filled again from the cleared entries.
      generations.noteClear(message.cache(), message.generation());
    }
    if (message.cache().isEmpty() && message.kind() == Message.Kind.TAGS) {
      lanes.values().forEach(lane -> lane.add(message));
    } else if (message.cache().isEmpty()) {
      dropAll("another node found that Redis may have lost invalidations");
    } else {
      Optional.ofNullable(lanes.get(message.cache())).ifPresent(lane -> lane.add(message));
    }
    if (message.kind() == Message.Kind.TAGS) {
      tags.noteEvict(message.generation());
    }
  }

  /** Drops every cache's memory. */
  public CompletableFuture<?> dropAll(String reason) {
    return Futures.all(lanes.values().stream().map(lane -> lane.dropAll(reason)));
  }

  public void close() {
    Threads.interruptAndAwait(threads);
  }

  private static long lengthOf(Message message) {
    return message.texts().stream().mapToLong(String::length).sum();
  }

  private final class Lane {
    private final Receiver cache;
    private final Queue<Message> messages = new ArrayDeque<>();
    private long characters;
    private @Nullable String reasonToDrop;
    private CompletableFuture<Boolean> dropped = new CompletableFuture<>();
    private boolean scheduled;

    Lane(Receiver cache) {
      this.cache = cache;
    }

    synchronized void add(Message message) {
      if (message.kind() == Message.Kind.TAGS && message.generation() > 0) {
        cache.tagsHeardUpTo(Math.min(cache.tagsHeardUpTo(), message.generation() - 1));
      }
      if (messages.size() >= MAX_MESSAGES || characters > MAX_CHARACTERS) {
        dropAll("other nodes' invalidations arrived faster than this node could apply them");
      } else if (reasonToDrop == null) {
        messages.add(message);
        characters += lengthOf(message);
        schedule();
      }
    }

    synchronized CompletableFuture<?> dropAll(String reason) {
      messages.clear();
      characters = 0;
      reasonToDrop = reason;
      schedule();
      return dropped;
    }

    private void schedule() {
      scheduled = scheduled || Threads.offer(threads, this::deliverOne);
    }

    private void deliverOne() {
      try {
        next().run();
      } finally {
        scheduleNext();
      }
    }

    private synchronized Runnable next() {
      String reason = reasonToDrop;
      if (reason != null) {
        reasonToDrop = null;
        CompletableFuture<Boolean> done = dropped;
        dropped = new CompletableFuture<>();
        return () -> {
          cache.dropMemory(reason);
          done.complete(true);
        };
      }
      Message message = messages.remove();
      characters -= lengthOf(message);
      return () -> cache.hear(message);
    }

    private synchronized void scheduleNext() {
      scheduled = false;
      if (reasonToDrop != null || !messages.isEmpty()) {
        schedule();
      } else {
        cache.tagsHeardUpTo(Long.MAX_VALUE);
      }
    }
  }
}
