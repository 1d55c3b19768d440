package io.expiringcache.stores.internal.redis.tags;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.expiringcache.internal.support.Futures;
import io.expiringcache.stores.internal.codec.records.TaggedRecord;
import io.expiringcache.stores.internal.redis.connection.KeyScan;
import io.expiringcache.stores.internal.redis.connection.Session;
import io.expiringcache.stores.internal.redis.format.RedisKeyNames;
import io.expiringcache.stores.internal.redis.format.SweepScripts;
import io.lettuce.core.ScriptOutputType;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;

/**
 * Deletes what tags leave behind: entries that no longer count, and markers that no entry has.
 *
 * <p>Redis expires both, which is soon enough unless they are long-lived. If any are, one node at a
 * time makes a pass. It lists the markers, then reads the entries and strikes off the tags of those
 * that count, and deletes the markers that are left. Deleting a marker or an entry is always safe,
 * so a race with a writer costs a miss at worst.
 *
 * <p>Redis's eviction policy takes a pass's reads for uses. So short-lived entries are not read,
 * and passes that find little become rare.
 */
public final class TagSweeper {
  private static final int MAX_MARKERS = 100_000;
  private static final int KEYS_PER_SCRIPT = 100;

  /** A pause is at least this many times as long as the pass before it. */
  private static final int PAUSE_FACTOR = 20;

  /** A pass has found little if it deleted less than one in this many of what it read. */
  private static final int WORTHWHILE = 10;

  private final RedisKeyNames names;
  private final String node;
  private final TagMarkers markers;
  private final Executor betweenPages;
  private final AtomicBoolean running = new AtomicBoolean();

  /** Where there are too many markers for one pass, how many of them the next passes over. */
  private volatile long skippedMarkers;

  public TagSweeper(RedisKeyNames names, String node, TagMarkers markers, Executor betweenPages) {
    this.names = names;
    this.node = node;
    this.markers = markers;
    this.betweenPages = betweenPages;
  }

  /** Does nothing unless a pass is due. Never blocks. */
  public void start(Session session) {
    if (!session.refusesScan() && running.compareAndSet(false, true)) {
      Futures.whenDone(
          lease(session).thenCompose(taken -> taken != 0 ? new Pass(session).run() : done()),
          (done, failure) -> running.set(false));
    }
  }

  private CompletableFuture<Long> lease(Session session) {
    return session.eval(
        SweepScripts.LEASE, ScriptOutputType.INTEGER, List.of(names.tagLog()), node);
  }

  private static CompletableFuture<Long> done() {
    return CompletableFuture.completedFuture(0L);
  }

  private final class Pass {
    private final Session session;
    private final long began = System.nanoTime();

    /** By key, when each expires. One that is used again meanwhile gets a later time. */
    private final Map<String, Long> unusedMarkers = new ConcurrentHashMap<>();

    private final AtomicLong markersSeen = new AtomicLong();
    private final AtomicLong read = new AtomicLong();
    private final AtomicLong deleted = new AtomicLong();

    /** The longest life of an entry that was not read, and so may have any tag. */
    private final AtomicLong unreadMillis = new AtomicLong();

    Pass(Session session) {
      this.session = session;
    }

    CompletableFuture<Long> run() {
      return scan(names.tag(""), this::listMarkers)
          .thenCompose(done -> scan(names.all(), this::readEntries))
          .thenCompose(done -> deleteMarkers(List.copyOf(unusedMarkers.keySet())))
          .thenCompose(done -> end());
    }

    private CompletableFuture<?> scan(
        String prefix, Function<List<String>, CompletableFuture<?>> action) {
      return KeyScan.run(
          prefix,
          session,
          keys -> CompletableFuture.allOf(action.apply(keys), lease(session)),
          betweenPages);
    }

    private CompletableFuture<?> listMarkers(List<String> page) {
      long before = markersSeen.getAndAdd(page.size());
      if (page.isEmpty()
          || before + page.size() <= skippedMarkers
          || before >= skippedMarkers + MAX_MARKERS) {
        return done();
      }
      return session
          .<List<Long>>eval(SweepScripts.EXPIRIES, ScriptOutputType.MULTI, page)
          .thenAccept(
              expiries -> {
                for (int i = 0; i < page.size(); i++) {
                  if (expiries.get(i) != 0) {
                    unusedMarkers.put(page.get(i), expiries.get(i));
                    read.incrementAndGet();
                  }
                }
              });
    }

    private CompletableFuture<?> readEntries(List<String> page) {
      return readFrom(page.stream().filter(key -> names.cacheOf(key) != null).toList(), 0);
    }

    /** One script at a time, so that the application's commands never wait behind many. */
    private CompletableFuture<Long> readFrom(List<String> keys, int from) {
      if (from == keys.size()) {
        return done();
      }
      int most = session.connections.sharded ? 1 : KEYS_PER_SCRIPT;
      List<String> batch = keys.subList(from, Math.min(keys.size(), from + most));
      return session
          .<List<Object>>eval(SweepScripts.TAGGED_VALUES, ScriptOutputType.MULTI, batch)
          .thenCompose(
              reply -> {
                int next = from + ((Long) reply.get(0)).intValue();
                unreadMillis.accumulateAndGet((Long) reply.get(1), Math::max);
                return Futures.all(reply.stream().skip(2).map(value -> judge((List<?>) value)))
                    .thenCompose(judged -> readFrom(keys, next));
              });
    }

    private CompletableFuture<?> judge(List<?> keyVersionAndHead) {
      String key = new String((byte[]) keyVersionAndHead.get(0), UTF_8);
      String version = new String((byte[]) keyVersionAndHead.get(1), UTF_8);
      TaggedRecord entry;
      try {
        entry = TaggedRecord.parse((byte[]) keyVersionAndHead.get(2));
      } catch (IllegalArgumentException damaged) {
        // Whoever reads it counts and replaces it.
        return done();
      }
      read.incrementAndGet();
      return markers
          .check(session, requireNonNull(names.cacheOf(key)), entry)
          .thenCompose(
              counts -> {
                if (counts) {
                  entry.tags().ids().forEach(id -> unusedMarkers.remove(names.tag(id)));
                  return done();
                }
                deleted.incrementAndGet();
                return markers.discard(session, key, version, entry);
              });
    }

    private CompletableFuture<Long> deleteMarkers(List<String> keys) {
      CompletableFuture<Long> last = done();
      for (int from = 0; from < keys.size(); from += KEYS_PER_SCRIPT) {
        List<String> batch = keys.subList(from, Math.min(keys.size(), from + KEYS_PER_SCRIPT));
        List<Object> arguments = new ArrayList<>(List.of(unreadMillis.get()));
        batch.forEach(key -> arguments.add(unusedMarkers.get(key)));
        last =
            last.thenCompose(
                done ->
                    session.eval(
                        SweepScripts.DELETE_UNUSED,
                        ScriptOutputType.INTEGER,
                        batch,
                        arguments.toArray()));
      }
      deleted.addAndGet(keys.size());
      return last;
    }

    private CompletableFuture<Long> end() {
      long next = skippedMarkers + MAX_MARKERS;
      skippedMarkers = next < markersSeen.get() ? next - unusedMarkers.size() : 0;
      return session.eval(
          SweepScripts.END,
          ScriptOutputType.INTEGER,
          List.of(names.tagLog()),
          PAUSE_FACTOR * TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - began),
          deleted.get() * WORTHWHILE > read.get());
    }
  }
}
