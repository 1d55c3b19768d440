package io.expiringcache.spring.internal.transaction;

import io.expiringcache.internal.spi.ManagedCache;
import io.expiringcache.internal.spi.PendingWrites;
import io.expiringcache.internal.spi.Tags;
import io.expiringcache.spring.internal.manager.ConfiguredCaches;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.transaction.support.TransactionSynchronization;
import org.springframework.transaction.support.TransactionSynchronizationManager;

/** Ties deferred changes to the thread's transaction. Loaded only if spring-tx is present. */
public final class TransactionBuffers {

  private final ConfiguredCaches caches;

  public TransactionBuffers(ConfiguredCaches caches) {
    this.caches = caches;
  }

  /** Returns null outside a transaction. */
  public @Nullable TransactionBuffer current(ManagedCache<Object, Object> cache) {
    Changes changes = changes();
    return changes == null
        ? null
        : changes.byCache.computeIfAbsent(
            cache, own -> new TransactionBuffer(own, changes.everywhere));
  }

  /** Likewise. */
  public @Nullable DeferredTags tagsOfAllCaches() {
    Changes changes = changes();
    return changes == null ? null : changes.everywhere;
  }

  private @Nullable Changes changes() {
    if (!TransactionSynchronizationManager.isActualTransactionActive()
        || !TransactionSynchronizationManager.isSynchronizationActive()) {
      return null;
    }
    Changes changes = (Changes) TransactionSynchronizationManager.getResource(this);
    if (changes == null) {
      changes = new Changes();
      TransactionSynchronizationManager.registerSynchronization(changes);
      changes.resume();
    }
    return changes;
  }

  private final class Changes implements TransactionSynchronization {
    private final Map<ManagedCache<Object, Object>, TransactionBuffer> byCache =
        new LinkedHashMap<>();

    private DeferredTags everywhere = new DeferredTags();

    /** First, so that the application's own callbacks find the caches up to date. */
    @Override
    public int getOrder() {
      return HIGHEST_PRECEDENCE;
    }

    @Override
    public void suspend() {
      TransactionSynchronizationManager.unbindResourceIfPossible(TransactionBuffers.this);
    }

    @Override
    public void resume() {
      TransactionSynchronizationManager.bindResource(TransactionBuffers.this, this);
    }

    @Override
    public void savepointRollback(Object savepoint) {
      byCache.values().forEach(TransactionBuffer::forgetValues);
    }

    @Override
    public void afterCommit() {
      end(TransactionBuffer.End.COMMITTED);
    }

    /** Also takes what other callbacks did to the caches after the commit. */
    @Override
    public void afterCompletion(int status) {
      suspend();
      end(
          switch (status) {
            case STATUS_COMMITTED -> TransactionBuffer.End.COMMITTED;
            case STATUS_ROLLED_BACK -> TransactionBuffer.End.ROLLED_BACK;
            default -> TransactionBuffer.End.UNKNOWN;
          });
    }

    private void end(TransactionBuffer.End how) {
      List<TransactionBuffer> ending = List.copyOf(byCache.values());
      byCache.clear();
      PendingWrites pending = new PendingWrites();
      Tags evicted = everywhere.end(how);
      everywhere = new DeferredTags();
      caches.invalidateEverywhere(evicted, pending);
      ending.forEach(deferred -> deferred.end(how, pending));
      pending.await();
    }
  }
}
