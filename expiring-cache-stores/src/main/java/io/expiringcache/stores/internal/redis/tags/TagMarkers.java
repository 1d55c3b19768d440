package io.expiringcache.stores.internal.redis.tags;

import io.expiringcache.internal.spi.Tags;
import io.expiringcache.internal.support.Futures;
import io.expiringcache.stores.internal.codec.records.TaggedRecord;
import io.expiringcache.stores.internal.redis.connection.Session;
import io.expiringcache.stores.internal.redis.format.Message;
import io.expiringcache.stores.internal.redis.format.RedisKeyNames;
import io.expiringcache.stores.internal.redis.format.TagScripts;
import io.lettuce.core.ScriptOutputType;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * Decides whether a tagged entry in Redis still counts.
 *
 * <p>Tag invalidations are numbered, and an entry carries the latest number that its node knew when
 * its load began. Each tag that entries have has a marker: the lowest such number that counts. An
 * invalidation only deletes the marker, so it takes one round trip, leaves nothing behind, and a
 * marker that Redis loses looks like an invalidation. Markers expire with their longest-lived
 * entry.
 *
 * <p>A load that began before an invalidation must not make the marker again. So the invalidation's
 * number is also noted in a log with a fixed number of stripes, which the tags share. Another tag's
 * invalidation in the same stripe can cost a running load its save. If that load is a refresh, the
 * entry that it replaced is lost too.
 *
 * <p>All of these keys share one slot of a cluster, so that one script can use them together.
 */
public final class TagMarkers {
  private static final int STRIPES = 1 << 14;
  private static final int TAGS_PER_SCRIPT = 1000;

  /** The longest that a tagged entry is stored, so that what no sweep deletes goes in the end. */
  public static final long MAX_MILLIS = TimeUnit.DAYS.toMillis(30);

  private static final long MARGIN_MILLIS = 10_000;

  private final RedisKeyNames names;
  private final String node;
  private final AtomicLong latest = new AtomicLong();

  public TagMarkers(RedisKeyNames names, String node) {
    this.names = names;
    this.node = node;
  }

  /** To be asked before a value's source is read. */
  public long latest() {
    return latest.get();
  }

  public void noteEvict(long number) {
    latest.accumulateAndGet(number, Math::max);
  }

  public CompletableFuture<?> update(Session session) {
    return session
        .<Long>eval(TagScripts.LATEST, ScriptOutputType.INTEGER, keysOf(List.of()), latest(), "")
        .thenAccept(this::noteEvict);
  }

  /** Yields false if the entry will not count, since one of its tags may have been invalidated. */
  public CompletableFuture<Boolean> admit(
      Session session, String cache, TaggedRecord entry, long millis) {
    long life = millis + MARGIN_MILLIS;
    return holdsForAll(
        entry.tags(),
        ids ->
            this.<List<Long>>eval(
                    session,
                    TagScripts.ADMIT,
                    ScriptOutputType.MULTI,
                    ids,
                    () -> withStripes(ids, entry.since(), cache, life))
                .thenApply(
                    reply -> {
                      noteEvict(reply.get(1));
                      return reply.get(0) != 0;
                    }));
  }

  public CompletableFuture<Boolean> check(Session session, String cache, TaggedRecord entry) {
    Object[] arguments = {entry.since(), cache};
    return holdsForAll(
        entry.tags(),
        ids ->
            this.<Long>eval(
                    session, TagScripts.CHECK, ScriptOutputType.INTEGER, ids, () -> arguments)
                .thenApply(counts -> counts != 0));
  }

  /** Deletes a value that does not count, unless it has been replaced. */
  public CompletableFuture<Long> discard(
      Session session, String key, String version, TaggedRecord entry) {
    return session.eval(
        TagScripts.DISCARD, ScriptOutputType.INTEGER, List.of(key), version, entry.head());
  }

  /** Each marker stands by itself, so a tag's answer does not depend on the script it is in. */
  private static CompletableFuture<Boolean> holdsForAll(
      Tags tags, Function<List<String>, CompletableFuture<Boolean>> test) {
    return batchesOf(tags).stream()
        .map(test)
        .reduce((one, other) -> one.thenCombine(other, Boolean::logicalAnd))
        .orElseThrow();
  }

  private static List<List<String>> batchesOf(Tags tags) {
    List<String> all = List.copyOf(tags.ids());
    List<List<String>> batches = new ArrayList<>();
    for (int from = 0; from < all.size(); from += TAGS_PER_SCRIPT) {
      batches.add(all.subList(from, Math.min(all.size(), from + TAGS_PER_SCRIPT)));
    }
    return batches;
  }

  /** The keys and arguments are made as it is sent, since a bulk load has millions waiting. */
  private <T> CompletableFuture<T> eval(
      Session session,
      String script,
      ScriptOutputType output,
      List<String> ids,
      Supplier<Object[]> arguments) {
    return session.send(
        redis -> Session.<T>script(script, output, keysOf(ids), arguments.get()).apply(redis),
        Session.weightOf(ids.size(), 0));
  }

  /** The cache's name is empty for all. Without values, only the other nodes are told. */
  public CompletableFuture<?> invalidate(
      Session session, String cache, Tags tags, boolean holdsValues) {
    List<CompletableFuture<?>> sent = new ArrayList<>();
    for (List<String> ids : batchesOf(tags)) {
      Message message =
          new Message(node, session.connections.database, 0, Message.Kind.TAGS, cache, ids);
      sent.add(
          holdsValues
              ? invalidate(session, message, tags.isEvery() ? List.of() : ids)
              : session.publish(names.invalidations(), List.of(message.bytes())));
    }
    return Futures.all(sent.stream());
  }

  private CompletableFuture<?> invalidate(Session session, Message message, List<String> ids) {
    List<String> text = message.template();
    Object[] arguments =
        withStripes(
            ids, latest(), message.cache(), names.invalidations(), text.get(0), text.get(1));
    return session
        .<Long>eval(TagScripts.INVALIDATE, ScriptOutputType.INTEGER, keysOf(ids), arguments)
        .thenAccept(this::noteEvict);
  }

  private List<String> keysOf(List<String> ids) {
    return Stream.concat(Stream.of(names.tagLog()), ids.stream().map(names::tag)).toList();
  }

  private static Object[] withStripes(List<String> ids, Object... first) {
    return Stream.concat(
            Stream.of(first), ids.stream().map(id -> Math.floorMod(id.hashCode(), STRIPES)))
        .toArray();
  }
}
