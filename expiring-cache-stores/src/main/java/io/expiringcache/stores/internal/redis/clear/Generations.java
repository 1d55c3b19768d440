package io.expiringcache.stores.internal.redis.clear;

import io.expiringcache.stores.internal.redis.connection.Session;
import io.expiringcache.stores.internal.redis.format.ClearScripts;
import io.expiringcache.stores.internal.redis.format.Message;
import io.expiringcache.stores.internal.redis.format.RedisKeyNames;
import io.lettuce.core.ScriptOutputType;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * What this node knows of the clears that have been made, and so of which entries count.
 *
 * <p>A clear deletes nothing. It draws the next number from one rising sequence, and notes it in
 * one hash, the marker, as the cache's generation. Every entry is stamped with the generation that
 * its writer knew, and counts only if that is no older than its cache's. A marker that is lost is
 * made anew from the clock, which is ahead of every stamp, so its loss is a clear of all caches.
 *
 * <p>The first release stamps nothing. Its entries count once the {@link Reclaimer} has deleted all
 * that were there at the last clear.
 *
 * <p>In a cluster no script can read both the marker and an entry, so each node keeps this copy. A
 * clear's message raises it, and each heartbeat compares it with the marker.
 *
 * <p>A full Redis may evict the marker. A heartbeat that finds it gone leaves a claim in its place,
 * and publishes that. Once the node hears its claim, it has heard of every earlier clear, and a
 * later one would have made a new marker. So if the claim still stands, this copy is restored.
 */
public final class Generations {
  /** In place of a cache's name, for what concerns every cache. */
  public static final String ALL = "";

  private static final String CLEARED = "cleared:";

  private final RedisKeyNames names;
  private final Map<String, Long> cleared = new ConcurrentHashMap<>();
  private final String node;
  private final Consumer<String> onPurge;
  private volatile long created;
  private volatile long newest;
  private volatile long reclaimed;

  /** The marker's own latest number, when it was last read. */
  private volatile long newestRead;

  /** The callback is told why this node has cleared every cache, and must not block. */
  public Generations(RedisKeyNames names, String node, Consumer<String> onPurge) {
    this.names = names;
    this.node = node;
    this.onPurge = onPurge;
  }

  public long of(String cache) {
    return Math.max(cleared.getOrDefault(ALL, 0L), cleared.getOrDefault(cache, 0L));
  }

  /** Also the stamp of an entry that has none, if this is asked before the entry is read. */
  public long reclaimed() {
    return reclaimed;
  }

  public boolean areKnown() {
    return created != 0;
  }

  /** The caches that have cleared entries left to delete, which may be {@link #ALL}. */
  Set<String> unreclaimed() {
    return cleared.keySet().stream()
        .filter(cache -> cleared.getOrDefault(cache, 0L) > reclaimed)
        .collect(Collectors.toSet());
  }

  public synchronized void noteClear(String cache, long generation) {
    if (generation > of(cache)) {
      cleared.put(cache, generation);
      newest = Math.max(newest, generation);
      if (cache.equals(ALL)) {
        cleared.entrySet().removeIf(each -> each.getValue() < generation);
      }
    }
  }

  synchronized void noteReclaimed(long generation) {
    reclaimed = Math.max(reclaimed, generation);
  }

  /** A number that the next generation must exceed, even if Redis's clock has gone back. */
  long lowerBound() {
    return Math.max(newest, TimeUnit.MILLISECONDS.toMicros(System.currentTimeMillis()));
  }

  /** Runs a script that begins by finding out the cache's generation. */
  public <T> CompletableFuture<T> evalStamped(
      Session session,
      String script,
      ScriptOutputType output,
      String cache,
      List<String> keys,
      Object... arguments) {
    boolean readsMarker = !session.connections.sharded;
    List<String> allKeys = new ArrayList<>(keys);
    if (readsMarker) {
      allKeys.add(names.marker());
    }
    Object[] all = new Object[arguments.length + 2];
    all[0] = of(cache);
    all[1] = readsMarker ? CLEARED + cache : "";
    System.arraycopy(arguments, 0, all, 2, arguments.length);
    return session.eval(script, output, allKeys, all);
  }

  /** Clears a cache in Redis and tells the other nodes, in one round trip. */
  public CompletableFuture<?> clear(Session session, String cache) {
    return clear(session, cache, "", 0);
  }

  /**
   * Clears every cache, unless another node has done so for this cause in the last milliseconds.
   */
  public CompletableFuture<?> purge(Session session, String cause, long millis, String reason) {
    return clear(session, ALL, cause, millis)
        .thenAccept(
            generation -> {
              if (generation != 0) {
                onPurge.accept(reason);
              }
            });
  }

  private CompletableFuture<Long> clear(Session session, String cache, String cause, long millis) {
    List<String> message = Message.ofAllKeys(node, session.connections.database, cache).template();
    return session
        .<Long>eval(
            ClearScripts.CLEAR,
            ScriptOutputType.INTEGER,
            List.of(names.marker()),
            lowerBound(),
            cache,
            cause,
            names.invalidations(),
            message.get(0),
            message.get(1),
            millis)
        .thenApply(
            generation -> {
              noteClear(cache, generation);
              return generation;
            });
  }

  /** Brings this copy up to date, and makes the marker if there is none. */
  public CompletableFuture<?> update(Session session) {
    return update(session, ClearScripts.READ_MARKER, "");
  }

  /**
   * The same for a session that has been up to date before, and so may restore the marker. It does
   * not while cleared entries are left, which a flaw in the copy would revive.
   */
  @SuppressWarnings("FutureReturnValueIgnored") // The next heartbeat claims it again.
  public CompletableFuture<?> updateOrRestore(Session session) {
    if (!areKnown() || !unreclaimed().isEmpty()) {
      return update(session);
    }
    String claim = UUID.randomUUID().toString();
    CompletableFuture<?> heard = session.connections.subscription.expect(claim);
    CompletableFuture<?> updated = update(session, ClearScripts.READ_OR_CLAIM_MARKER, claim);
    updated.runAfterBoth(heard, () -> restore(session, claim));
    return updated;
  }

  @SuppressWarnings("FutureReturnValueIgnored") // As above.
  private void restore(Session session, String claim) {
    List<Object> arguments = new ArrayList<>(List.of(claim));
    synchronized (this) {
      if (!unreclaimed().isEmpty()) {
        return;
      }
      arguments.addAll(List.of("created", created, "newest", newest, "reclaimed", reclaimed));
      cleared.forEach((cache, number) -> arguments.addAll(List.of(CLEARED + cache, number)));
    }
    session.eval(
        ClearScripts.RESTORE_MARKER,
        ScriptOutputType.INTEGER,
        List.of(names.marker()),
        arguments.toArray());
  }

  private CompletableFuture<?> update(Session session, String script, String claim) {
    long knownBefore = newest;
    return read(session, script, claim)
        .thenCompose(
            marker -> {
              String loss = marker.isEmpty() ? null : lossIn(marker, knownBefore);
              return loss == null
                  ? CompletableFuture.completedFuture(marker)
                  : purge(session, loss, Integer.MAX_VALUE, "Redis has forgotten an earlier clear")
                      .thenCompose(done -> read(session, ClearScripts.READ_MARKER, ""));
            })
        .thenAccept(this::adopt);
  }

  /** Yields no fields if nothing has changed. */
  private CompletableFuture<Map<String, Long>> read(Session session, String script, String claim) {
    String known = newestRead == newest ? created + " " + newest + " " + reclaimed : "";
    return session
        .<List<Object>>eval(
            script,
            ScriptOutputType.MULTI,
            List.of(names.marker()),
            lowerBound(),
            known,
            claim,
            names.heartbeat(node))
        .thenApply(
            fields -> {
              Map<String, Long> marker = new HashMap<>();
              for (int i = 0; i < fields.size(); i += 2) {
                String value = new String((byte[]) fields.get(i + 1), StandardCharsets.UTF_8);
                if (value.matches("[0-9]{1,16}")) {
                  marker.put(
                      new String((byte[]) fields.get(i), StandardCharsets.UTF_8),
                      Long.valueOf(value));
                }
              }
              return marker;
            });
  }

  /** Names the loss, if the marker lacks a clear that was made before it was read. */
  private synchronized @Nullable String lossIn(Map<String, Long> marker, long knownBefore) {
    long markerCreated = marker.getOrDefault("created", 0L);
    if (areKnown() && markerCreated > created) {
      // A new marker trusts entries without a stamp, as it must when the first release wrote them.
      return reclaimed < knownBefore ? "marker " + markerCreated : null;
    }
    long ofAll = marker.getOrDefault(CLEARED + ALL, 0L);
    return cleared.entrySet().stream()
        .filter(each -> each.getValue() <= knownBefore)
        .filter(
            each ->
                each.getValue() > Math.max(ofAll, marker.getOrDefault(CLEARED + each.getKey(), 0L)))
        .map(each -> "clear " + each.getValue())
        .findFirst()
        .orElse(null);
  }

  private synchronized void adopt(Map<String, Long> marker) {
    if (marker.isEmpty()) {
      return;
    }
    marker.forEach(
        (field, generation) -> {
          if (field.startsWith(CLEARED)) {
            noteClear(field.substring(CLEARED.length()), generation);
          }
        });
    noteReclaimed(marker.getOrDefault("reclaimed", 0L));
    newestRead = marker.getOrDefault("newest", 0L);
    created = marker.getOrDefault("created", 0L);
  }
}
