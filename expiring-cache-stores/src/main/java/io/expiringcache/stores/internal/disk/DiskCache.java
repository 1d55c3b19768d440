package io.expiringcache.stores.internal.disk;

import io.expiringcache.Ttl;
import io.expiringcache.internal.spi.Store;
import io.expiringcache.internal.spi.Store.Change;
import io.expiringcache.internal.spi.Store.Reply;
import io.expiringcache.internal.spi.StoreContext;
import io.expiringcache.internal.spi.Tags;
import io.expiringcache.stores.internal.codec.crypto.StoreBinding;
import io.expiringcache.stores.internal.codec.keys.KeyScope;
import io.expiringcache.stores.internal.codec.keys.LongKeys;
import io.expiringcache.stores.internal.codec.records.CacheCodec;
import io.expiringcache.stores.internal.codec.records.TaggedRecord;
import io.expiringcache.stores.internal.codec.values.ValueCodec;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One cache's entries on disk. Encoding and decoding happen here, outside the file's lock.
 *
 * <p>An entry has two deadlines, and ends at the earlier. Its row's is in the partition's time,
 * which a wall clock that is set back cannot delay. Its record's is in the wall clock's time, which
 * nothing in the file can delay. A secret authenticates only the record, so no number from the file
 * may enter that deadline, either when it is written or when it is read.
 */
public final class DiskCache<K, V> implements Store<K, V> {
  private static final int SCAN_BATCH = 256;

  private final DiskFile disk;
  private final CachePartition partition;
  private final StoreContext<K> cache;
  private final CacheCodec<K, V> codec;

  public DiskCache(DiskFile disk, ValueCodec values, StoreContext<K> cache) {
    this.disk = disk;
    this.partition = new CachePartition(cache.name(), cache.version(), cache::recordFailure);
    disk.attach(partition);
    this.cache = cache;
    this.codec = new CacheCodec<>(values, StoreBinding.DISK, cache, CacheCodec.wallClock());
    partition.clock = () -> codec.now() + partition.offset;
  }

  @Override
  public Reply<Map<K, Found<V>>> read(Collection<K> keys, Intent intent) {
    // No other process has the file, so there are no leases, and a refresh has nothing to ask.
    return intent == Intent.REFRESH
        ? Reply.of(Map.of())
        : disk.background.reply(() -> readNow(keys), Map::of);
  }

  private Map<K, Found<V>> readNow(Collection<K> keys) {
    Map<String, K> byText = codec.byText(keys);
    Map<K, Found<V>> found = new HashMap<>();
    disk.usePartition(partition, db -> db.read(partition, byText.keySet()))
        .orElse(Map.of())
        .forEach(
            (text, row) ->
                Optional.ofNullable(found(text, row))
                    .ifPresent(each -> found.put(byText.get(text), each)));
    return found;
  }

  private @Nullable Found<V> found(String text, Database.Row row) {
    Found<V> found = codec.found(text, row.record());
    if (found == null) {
      return null;
    }
    long asOf = cache.ticker().read();
    long left = row.expires() - partition.clock.getAsLong();
    if (!found.ttl().isForever() && left > found.ttl().toNanos() + Database.SEEN_MARGIN) {
      // No row is saved with more life than its TTL, so the file's times have been altered.
      cache.recordUnreadable();
      return null;
    }
    return found.withAtMost(left, asOf);
  }

  @Override
  public Change put(K key, V value, Ttl ttl, Tags tags) {
    return save(codec.scopeOfKey(key), value, ttl, tags);
  }

  /** A value that cannot be stored still removes the key's earlier row. */
  private Change save(KeyScope scope, V value, Ttl ttl, Tags tags) {
    String text = scope.key();
    long now = codec.now();
    byte[] record =
        codec.record(text, value, now, ttl, TaggedRecord.of(tags, 0), disk.limit.maxRecordBytes());
    if (text == null || record == null) {
      return removal(scope);
    }
    long saved = now + partition.offset;
    long expires = saved + Math.min(ttl.toNanos(), Long.MAX_VALUE - saved);
    return disk.change(new Edit.Put(partition, text, expires, record, tags));
  }

  @Override
  public Change fill(K key, V value, Ttl ttl, Tags tags, @Nullable Lease lease) {
    // A load outdates no other key, so it never reaches further than its own.
    return disk.isClosed()
        ? Change.none()
        : save(new KeyScope(codec.scopeOfKey(key).key(), null), value, ttl, tags);
  }

  @Override
  public Change remove(K key) {
    return removal(codec.scopeOfKey(key));
  }

  @Override
  public Change removeByPrefix(List<?> parts) {
    return removal(codec.scopeOfPrefix(parts));
  }

  private Change removal(KeyScope scope) {
    if (scope.key() != null) {
      return disk.change(new Edit.Remove(partition, scope.key()));
    }
    String prefix = scope.prefix();
    if (prefix == null) {
      return Change.none();
    }
    return disk.change(
        prefix.isEmpty() ? new Edit.Clear(partition) : new Edit.RemoveByPrefix(partition, prefix));
  }

  @Override
  public Change removeByTags(Tags tags) {
    return disk.change(new Edit.RemoveByTags(partition, tags));
  }

  @Override
  public List<K> newestKeys(long limit) {
    return decode(
        disk.usePartition(partition, db -> db.newestKeys(partition, limit)).orElse(List.of()));
  }

  @Override
  public boolean scanKeys(Consumer<List<K>> batches) {
    // Each batch reads one extra key, at which the next batch starts.
    for (String from = ""; ; ) {
      List<String> texts = keysFrom(from, SCAN_BATCH + 1);
      if (texts == null) {
        return false;
      }
      // A long key's text does not lead back to it, so it cannot be tested, and may match.
      texts.stream()
          .filter(LongKeys::isHashed)
          .forEach(text -> disk.change(new Edit.Remove(partition, text)).enqueue().await());
      batches.accept(decode(texts.subList(0, Math.min(texts.size(), SCAN_BATCH))));
      if (texts.size() <= SCAN_BATCH) {
        return true;
      }
      from = texts.get(SCAN_BATCH);
    }
  }

  private @Nullable List<String> keysFrom(String first, int limit) {
    return disk.usePartition(partition, db -> db.keysFrom(partition, first, limit)).orElse(null);
  }

  private List<K> decode(List<String> texts) {
    return texts.stream().flatMap(text -> Stream.ofNullable(codec.key(text))).toList();
  }

  @Override
  public void sweep() {
    disk.sweep(partition);
  }

  @Override
  public void close() {
    disk.detach(partition);
  }
}
