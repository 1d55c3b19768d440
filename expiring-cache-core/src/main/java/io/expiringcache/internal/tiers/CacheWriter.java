package io.expiringcache.internal.tiers;

import static java.util.Objects.requireNonNull;

import io.expiringcache.Ttl;
import io.expiringcache.internal.memory.Write;
import io.expiringcache.internal.spi.PendingWrites;
import io.expiringcache.internal.spi.Tags;
import io.expiringcache.internal.tags.Tagger;
import io.expiringcache.internal.values.ValueCopies;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The application's own writes: it copies and tags their values, and waits for the store. */
public final class CacheWriter<K, V> {
  private final TieredCache<K, V> tiers;
  private final ValueCopies<V> copies;
  private final Tagger<K, V> tagger;

  public CacheWriter(TieredCache<K, V> tiers, ValueCopies<V> copies, Tagger<K, V> tagger) {
    this.tiers = tiers;
    this.copies = copies;
    this.tagger = tagger;
  }

  /** Returns the write that saves the value, or with null removes the key. */
  public Write<K, V> prepare(K key, @Nullable V value, Ttl ttl, Tags tags) {
    Write<K, V> put = Write.put(key, copies.of(value), ttl);
    return value == null ? put : put.withTags(tagger.tagsOf(key, value, tags));
  }

  public @Nullable V put(K key, V value, Ttl ttl, Tags tags) {
    return applyAndWait(
        prepare(key, requireNonNull(value, "value"), requireNonNull(ttl, "ttl"), tags));
  }

  public @Nullable V putIfAbsent(K key, V value, Ttl ttl) {
    V kept = copies.of(requireNonNull(value, "value"));
    Write<K, V> put =
        kept == null ? Write.putIfAbsent(key, value, Ttl.ZERO) : Write.putIfAbsent(key, kept, ttl);
    return applyAndWait(put.withTags(tagger.tagsOf(key, value, Tags.none())));
  }

  public @Nullable V remove(K key) {
    return applyAndWait(Write.remove(key));
  }

  private @Nullable V applyAndWait(Write<K, V> write) {
    requireNonNull(write.key(), "key");
    PendingWrites pending = new PendingWrites();
    V previous =
        write.onlyIfAbsent() ? tiers.writeIfAbsent(write, pending) : tiers.write(write, pending);
    pending.await();
    return copies.of(previous);
  }

  public void removeAll(Iterable<? extends K> keys) {
    PendingWrites pending = new PendingWrites();
    try {
      keys.forEach(key -> tiers.write(Write.remove(requireNonNull(key, "key")), pending));
    } finally {
      pending.await();
    }
  }

  public long removeByTags(Tags tags) {
    PendingWrites pending = new PendingWrites();
    long removed = tiers.removeByTags(tags, pending);
    pending.await();
    return removed;
  }

  public long removeByPrefix(List<?> parts) {
    PendingWrites pending = new PendingWrites();
    long removed = tiers.removeByPrefix(parts, Set.of(), pending);
    pending.await();
    return removed;
  }
}
