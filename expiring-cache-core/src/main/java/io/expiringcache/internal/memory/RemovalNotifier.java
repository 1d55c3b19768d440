package io.expiringcache.internal.memory;

import io.expiringcache.RemovalCause;
import io.expiringcache.RemovalListener;
import io.expiringcache.internal.stats.StatsCounter;
import io.expiringcache.internal.stats.StatsEvent;
import io.expiringcache.internal.support.FailureLog;
import io.expiringcache.internal.support.WriteLock;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Collects removals under the write lock, and tells the listeners once it is released. */
public final class RemovalNotifier<K, V> {
  private static final ThreadLocal<@Nullable Boolean> TELLING = new ThreadLocal<>();

  private final List<RemovalListener<? super K, ? super V>> listeners;
  private final StatsCounter counters;
  private final FailureLog log;
  private List<Removal<K, V>> pending = List.of();

  public RemovalNotifier(
      List<RemovalListener<? super K, ? super V>> listeners,
      StatsCounter counters,
      FailureLog log) {
    this.listeners = List.copyOf(listeners);
    this.counters = counters;
    this.log = log;
  }

  /** Requires the write lock. */
  void record(K key, @Nullable V value, RemovalCause cause) {
    counters.removal(cause);
    if (!listeners.isEmpty()) {
      if (pending.isEmpty()) {
        pending = new ArrayList<>();
      }
      pending.add(new Removal<>(key, value, cause));
    }
  }

  /** Releases the write lock, then reports what was recorded under it. */
  void unlockAndTell(WriteLock lock) {
    List<Removal<K, V>> removals = pending;
    if (removals.isEmpty()) {
      lock.unlock();
      return;
    }
    pending = List.of();
    lock.unlock();
    tellAll(removals);
  }

  /** Reports a put that was made in place, under no lock. */
  void overwritten(K key, @Nullable V old) {
    counters.overwrite();
    if (!listeners.isEmpty()) {
      tellAll(List.of(new Removal<>(key, old, RemovalCause.REPLACED)));
    }
  }

  private void tellAll(List<Removal<K, V>> removals) {
    Boolean outer = TELLING.get();
    TELLING.set(true);
    try {
      removals.forEach(this::tell);
    } finally {
      TELLING.set(outer);
    }
  }

  /** Whether this thread is inside a listener, of any cache. */
  public static boolean isTelling() {
    return TELLING.get() != null;
  }

  private void tell(Removal<K, V> removal) {
    for (RemovalListener<? super K, ? super V> listener : listeners) {
      try {
        listener.onRemoval(removal.key, removal.value, removal.cause);
      } catch (Throwable failure) {
        counters.count(StatsEvent.LISTENER_FAILURE);
        log.report(failure);
      }
    }
  }

  private record Removal<K, V>(K key, @Nullable V value, RemovalCause cause) {}
}
