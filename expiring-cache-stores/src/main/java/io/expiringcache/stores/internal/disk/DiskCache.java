package io.expiringcache.stores.internal.disk;

import io.expiringcache.Ttl;
import io.expiringcache.internal.store.Attachment;
import io.expiringcache.internal.store.Change;
import io.expiringcache.internal.store.Reply;
import io.expiringcache.internal.store.Store;
import io.expiringcache.stores.internal.codec.CacheCodec;
import io.expiringcache.stores.internal.codec.Json;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One cache's entries on disk. Encoding and decoding happen here, outside the file's lock. */
public final class DiskCache<K, V> implements Store<K, V> {

  private final Disk disk;
  private final Shelf shelf;
  private final CacheCodec<K, V> codec;
  private final Reply<Boolean> flushed;

  public DiskCache(Disk disk, Json json, Attachment<K> cache) {
    this.disk = disk;
    this.shelf = new Shelf(cache.name(), cache.version(), cache.counters());
    disk.attach(shelf);
    this.codec = new CacheCodec<>(json, cache, CacheCodec.wallClock() + shelf.offset);
    shelf.clock = codec::now;
    Supplier<Boolean> flush =
        () -> {
          disk.flush();
          return true;
        };
    // With no thread to spare the caller writes: a change that has returned must be in the file.
    this.flushed = disk.background.reply(flush, flush);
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
    disk.use(shelf, db -> db.read(shelf, byText.keySet()))
        .orElse(Map.of())
        .forEach(
            (text, record) ->
                Optional.ofNullable(codec.found(record))
                    .ifPresent(each -> found.put(byText.get(text), each)));
    return found;
  }

  @Override
  public Change put(K key, V value, Ttl ttl) {
    return save(key, value, ttl).orElseGet(() -> remove(key));
  }

  /** Returns nothing if the key has no text. */
  private Optional<Change> save(K key, V value, Ttl ttl) {
    String text = codec.keyText(key);
    long now = codec.now();
    byte[] record = codec.record(text, value, now, ttl, disk.maxRecordBytes);
    if (text == null) {
      return Optional.empty();
    }
    long expires =
        ttl.toNanos() > Long.MAX_VALUE - now || ttl.isForever()
            ? Long.MAX_VALUE
            : now + ttl.toNanos();
    return Optional.of(
        change(
            record == null
                ? new Edit.Remove(shelf, text)
                : new Edit.Put(shelf, text, expires, record)));
  }

  @Override
  public Change fill(K key, V value, Ttl ttl, @Nullable Lease lease) {
    return disk.isClosed() ? Change.NONE : save(key, value, ttl).orElse(Change.NONE);
  }

  @Override
  public Change remove(K key) {
    String text = codec.keyText(key);
    return text == null ? removeLookalikes(key) : change(new Edit.Remove(shelf, text));
  }

  @Override
  public Change removeByPrefix(List<?> parts) {
    String text = codec.prefixText(parts);
    return text == null ? removeLookalikes(parts) : change(new Edit.RemoveByPrefix(shelf, text));
  }

  private Change removeLookalikes(Object withoutText) {
    return codec.mayEqualAStoredKey(withoutText) ? removeByPrefix(List.of()) : Change.NONE;
  }

  private Change change(Edit edit) {
    return () -> {
      disk.enqueue(edit);
      return flushed;
    };
  }

  @Override
  public Optional<List<K>> keys(long limit) {
    return disk.use(shelf, db -> db.newestKeys(shelf, limit))
        .map(texts -> texts.stream().flatMap(text -> Stream.ofNullable(codec.key(text))).toList());
  }

  @Override
  public void sweep() {
    disk.sweep(shelf);
  }

  @Override
  public void close() {
    disk.detach(shelf);
  }
}
