package io.expiringcache.stores.internal.redis.connection;

import io.expiringcache.internal.support.Futures;
import io.expiringcache.stores.internal.redis.format.RedisKeyNames;
import io.lettuce.core.KeyScanCursor;
import io.lettuce.core.ScanArgs;
import io.lettuce.core.ScanCursor;
import io.lettuce.core.cluster.api.async.RedisClusterAsyncCommands;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;

/**
 * Finds the keys that start with a text, and acts on them a page at a time.
 *
 * <p>Each master is scanned directly: Lettuce's scan of a cluster connects as it goes, which would
 * block the event loop. A key that moves between masters meanwhile can escape both their scans. It
 * has arrived by the time they end, so if slots were moving, a second pass finds it.
 */
public final class KeyScan {
  /** What a scan that nobody waits for leaves between its pages. */
  public static final long PAUSE_NANOS = TimeUnit.MILLISECONDS.toNanos(10);

  private final Session session;
  private final ScanArgs pattern;
  private final Function<List<String>, CompletableFuture<?>> action;

  private final Executor betweenPages;

  private KeyScan(
      Session session,
      String text,
      Function<List<String>, CompletableFuture<?>> action,
      Executor betweenPages) {
    this.betweenPages = betweenPages;
    this.session = session;
    this.action = action;
    this.pattern =
        ScanArgs.Builder.matches(RedisKeyNames.startingWith(text).getBytes(StandardCharsets.UTF_8))
            .limit(1000);
  }

  /** The next page is read once the action's future completes. A page may be empty. */
  public static CompletableFuture<?> run(
      String text,
      Session session,
      Function<List<String>, CompletableFuture<?>> action,
      Executor betweenPages) {
    KeyScan scan = new KeyScan(session, text, action, betweenPages);
    return session.connections.cluster ? scan.inCluster() : scan.pass();
  }

  private CompletableFuture<?> inCluster() {
    // Each connection answers in order, so a master tells its slots before its scan begins.
    CompletableFuture<List<String>> before = slots();
    return pass()
        .thenCompose(done -> before.thenCombine(slots(), KeyScan::wereMoving))
        .thenCompose(moving -> moving ? pass() : CompletableFuture.completedFuture(List.of()))
        .thenCompose(done -> session.checkTopology());
  }

  private static boolean wereMoving(List<String> before, List<String> after) {
    return !before.equals(after) || after.stream().anyMatch(slots -> slots.contains("["));
  }

  /** Only a master's own line shows, in brackets, the slots that it is moving. */
  private CompletableFuture<List<String>> slots() {
    return onEachMaster(
        master ->
            session
                .send(redis -> master.clusterNodes())
                .thenApply(
                    nodes ->
                        nodes
                            .lines()
                            .filter(line -> line.contains("myself"))
                            .map(Connections::slotsOf)
                            .findFirst()
                            .orElse("")));
  }

  private CompletableFuture<List<Boolean>> pass() {
    return onEachMaster(
        master -> {
          CompletableFuture<Boolean> done = new CompletableFuture<>();
          readPage(master, ScanCursor.INITIAL, done);
          return done;
        });
  }

  private <T> CompletableFuture<List<T>> onEachMaster(
      Function<RedisClusterAsyncCommands<String, byte[]>, CompletableFuture<T>> work) {
    return Futures.valuesOf(session.connections.masters.stream().map(work).toList());
  }

  private void readPage(
      RedisClusterAsyncCommands<String, byte[]> master,
      ScanCursor after,
      CompletableFuture<Boolean> done) {
    CompletableFuture<KeyScanCursor<String>> page =
        session
            .send(redis -> master.scan(after, pattern))
            .whenComplete(
                (found, thrown) -> {
                  if (thrown != null && Refusal.in(thrown, "SCAN") != null) {
                    session.refusesScan = true;
                  }
                });
    Futures.whenDone(
        page.thenCompose(found -> action.apply(found.getKeys()).thenApply(acted -> found)),
        (found, thrown) -> {
          if (found == null || found.isFinished()) {
            Session.complete(done, true, thrown);
          } else {
            betweenPages.execute(() -> readPage(master, found, done));
          }
        });
  }
}
