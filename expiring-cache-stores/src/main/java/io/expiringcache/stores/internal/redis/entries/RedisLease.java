package io.expiringcache.stores.internal.redis.entries;

import io.expiringcache.internal.spi.Store;
import io.expiringcache.stores.internal.redis.RedisLink;
import io.expiringcache.stores.internal.redis.broadcast.Outbox;
import io.expiringcache.stores.internal.redis.connection.Session;
import io.expiringcache.stores.internal.redis.format.Scripts;
import io.lettuce.core.ScriptOutputType;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;

/** A running load's token for one key. If it is the only node's, it is renewed while it runs. */
final class RedisLease implements Store.Lease, RedisLink.Renewable {
  /** Set if Redis has a value that the load is to replace. */
  final boolean replacing;

  /** The latest tag invalidation that this node knew of when the load began. */
  final long tagsSince;

  /** After this long, its load is taken to hang, and others may start theirs. */
  volatile long renewedForNanos = TimeUnit.MILLISECONDS.toNanos(Scripts.TOKEN_MILLIS);

  /** Set before the lease is handed out. */
  boolean followsTimeout;

  private final RedisLink link;
  private final Outbox outbox;
  private final List<String> key;
  private final String version;
  private final byte[] token;
  private final String holder;
  private final long takenAt = System.nanoTime();
  private final AtomicBoolean ended = new AtomicBoolean();

  RedisLease(
      RedisLink link,
      Outbox outbox,
      String key,
      String version,
      byte[] token,
      String holder,
      Store.Intent intent) {
    this.link = link;
    this.tagsSince = link.tags.latest();
    this.outbox = outbox;
    this.key = List.of(key);
    this.version = version;
    this.token = token;
    this.holder = holder;
    this.replacing = intent == Store.Intent.REFRESH;
    if (intent == Store.Intent.LOAD_ALONE) {
      link.renewed.add(this);
    }
  }

  @Override
  public boolean followsTimeout() {
    return followsTimeout;
  }

  @Override
  @SuppressWarnings("FutureReturnValueIgnored") // At worst another node loads too.
  public boolean renew(Session session) {
    session.eval(Scripts.RENEW, ScriptOutputType.INTEGER, key, version, holder);
    return System.nanoTime() - takenAt < renewedForNanos;
  }

  /**
   * Saves a record, or with an empty one nothing. Yields false if the load was invalidated. It
   * needs no replay if it fails: late or not at all, it only ever applies under a valid token.
   */
  CompletableFuture<Boolean> finish(byte[] record, long millis) {
    Session session = ended.getAndSet(true) ? null : outbox.open();
    link.renewed.remove(this);
    return session == null || session.isBusy()
        ? CompletableFuture.completedFuture(true)
        : session
            .<Long>eval(
                Scripts.FINISH,
                ScriptOutputType.INTEGER,
                key,
                version,
                token,
                holder,
                record,
                millis)
            .handle((saved, failure) -> failure != null || saved != 0);
  }

  @Override
  @SuppressWarnings("FutureReturnValueIgnored") // Otherwise it runs out.
  public void release() {
    finish(new byte[0], 0);
  }
}
