package io.expiringcache.spring.internal.cache;

import io.expiringcache.internal.Parts;
import io.expiringcache.internal.store.Pending;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.transaction.support.TransactionSynchronization;
import org.springframework.transaction.support.TransactionSynchronizationManager;

/** Ties deferred changes to the thread's transaction. Loaded only if spring-tx is present. */
final class Transactions {

  /** Returns null outside a transaction. */
  @Nullable Deferred current(Parts<Object, Object> cache) {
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
    return changes.byCache.computeIfAbsent(cache, Deferred::new);
  }

  private final class Changes implements TransactionSynchronization {
    private final Map<Parts<Object, Object>, Deferred> byCache = new LinkedHashMap<>();

    /** First, so that the application's own callbacks find the caches up to date. */
    @Override
    public int getOrder() {
      return HIGHEST_PRECEDENCE;
    }

    @Override
    public void suspend() {
      TransactionSynchronizationManager.unbindResourceIfPossible(Transactions.this);
    }

    @Override
    public void resume() {
      TransactionSynchronizationManager.bindResource(Transactions.this, this);
    }

    @Override
    public void savepointRollback(Object savepoint) {
      byCache.values().forEach(Deferred::forgetValues);
    }

    @Override
    public void afterCommit() {
      end(Deferred.End.COMMITTED);
    }

    /** Also takes what other callbacks did to the caches after the commit. */
    @Override
    public void afterCompletion(int status) {
      suspend();
      end(
          switch (status) {
            case STATUS_COMMITTED -> Deferred.End.COMMITTED;
            case STATUS_ROLLED_BACK -> Deferred.End.ROLLED_BACK;
            default -> Deferred.End.UNKNOWN;
          });
    }

    private void end(Deferred.End how) {
      List<Deferred> ending = List.copyOf(byCache.values());
      byCache.clear();
      Pending pending = new Pending();
      ending.forEach(deferred -> deferred.end(how, pending));
      pending.await();
    }
  }
}
