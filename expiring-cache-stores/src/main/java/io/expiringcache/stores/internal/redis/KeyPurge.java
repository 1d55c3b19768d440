package io.expiringcache.stores.internal.redis;

import io.expiringcache.internal.support.Futures;
import io.lettuce.core.KeyScanCursor;
import io.lettuce.core.ScanArgs;
import io.lettuce.core.ScanCursor;
import io.lettuce.core.cluster.api.async.RedisClusterAsyncCommands;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;

/**
 * Deletes the keys that start with a text, a page at a time.
 *
 * <p>Each master is scanned directly: Lettuce's scan of a cluster connects as it goes, which would
 * block the event loop. A key that moves between masters meanwhile can escape both their scans. It
 * has arrived by the time they end, so if slots were moving, a second pass finds it.
 */
final class KeyPurge {
  private final Session session;
  private final ScanArgs pattern;

  private KeyPurge(Session session, String text) {
    this.session = session;
    this.pattern =
        ScanArgs.Builder.matches(RedisKeyNames.startingWith(text).getBytes(StandardCharsets.UTF_8))
            .limit(1000);
  }

  static CompletableFuture<?> keysStartingWith(String text, Session session) {
    KeyPurge purge = new KeyPurge(session, text);
    return session.connections.cluster ? purge.inCluster() : purge.pass();
  }

  private CompletableFuture<?> inCluster() {
    // Each connection answers in order, so a master tells its slots before its scan begins.
    CompletableFuture<List<String>> before = slots();
    return pass()
        .thenCompose(done -> before.thenCombine(slots(), KeyPurge::wereMoving))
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
          deletePage(master, ScanCursor.INITIAL, done);
          return done;
        });
  }

  private <T> CompletableFuture<List<T>> onEachMaster(
      Function<RedisClusterAsyncCommands<String, byte[]>, CompletableFuture<T>> work) {
    List<CompletableFuture<T>> each = session.connections.masters.stream().map(work).toList();
    return CompletableFuture.allOf(each.toArray(CompletableFuture<?>[]::new))
        .thenApply(all -> each.stream().map(CompletableFuture::join).toList());
  }

  private void deletePage(
      RedisClusterAsyncCommands<String, byte[]> master,
      ScanCursor after,
      CompletableFuture<Boolean> done) {
    CompletableFuture<KeyScanCursor<String>> page =
        session.send(redis -> master.scan(after, pattern));
    Futures.whenDone(
        page.thenCompose(
            found ->
                found.getKeys().isEmpty()
                    ? page
                    : session
                        .send(redis -> redis.unlink(found.getKeys().toArray(String[]::new)))
                        .thenApply(count -> found)),
        (found, thrown) -> {
          if (found == null || found.isFinished()) {
            Session.complete(done, true, thrown);
          } else {
            deletePage(master, found, done);
          }
        });
  }
}
