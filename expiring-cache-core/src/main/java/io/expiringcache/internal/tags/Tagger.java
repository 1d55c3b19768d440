package io.expiringcache.internal.tags;

import io.expiringcache.internal.spi.Tags;
import io.expiringcache.internal.support.FailureLog;
import java.lang.System.Logger.Level;
import java.util.Collection;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/** Decides an entry's tags: the caller's, and those that the cache gives every entry. */
public final class Tagger<K, V> {
  private final String cacheName;
  private final @Nullable BiFunction<? super K, ? super V, ? extends Collection<String>> own;
  private final FailureLog log;
  private final AtomicBoolean warned = new AtomicBoolean();

  public Tagger(
      String cacheName,
      @Nullable BiFunction<? super K, ? super V, ? extends Collection<String>> own,
      FailureLog log) {
    this.cacheName = cacheName;
    this.own = own;
    this.log = log;
  }

  /**
   * Returns null if the value must not be kept, since an invalidation of its tags would miss it. It
   * runs the application's code, so it is called under no lock.
   *
   * @param given null if the caller could not work its tags out
   */
  public @Nullable Tags tagsOf(K key, V value, @Nullable Tags given) {
    if (given == null || (own == null && given.isEmpty())) {
      return given;
    }
    try {
      Tags all = own == null ? given : given.plus(Tags.of(own.apply(key, value)));
      all.excess().ifPresent(this::warnOnce);
      return all.excess().isEmpty() ? all : null;
    } catch (Exception | LinkageError | StackOverflowError failure) {
      log.report(failure);
      return null;
    }
  }

  public boolean tagsEveryEntry() {
    return own != null;
  }

  /** Returns those of an entry's tags that came from a caller. */
  public Tags givenTags(K key, V value, Tags all) {
    Tags fromCache = own == null ? null : tagsOf(key, value, Tags.none());
    return fromCache == null ? all : all.minus(fromCache);
  }

  private void warnOnce(String excess) {
    if (!warned.getAndSet(true)) {
      String message =
          "Cache '"
              + cacheName
              + "' does not keep a value that has "
              + excess
              + ". Use fewer or shorter tags.";
      System.getLogger("io.expiringcache").log(Level.WARNING, FailureLog.oneLine(message));
    }
  }
}
