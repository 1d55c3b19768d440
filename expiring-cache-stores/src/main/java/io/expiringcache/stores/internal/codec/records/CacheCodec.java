package io.expiringcache.stores.internal.codec.records;

import io.expiringcache.Ttl;
import io.expiringcache.internal.spi.Store;
import io.expiringcache.internal.spi.StoreContext;
import io.expiringcache.internal.support.FailureLog;
import io.expiringcache.stores.internal.codec.ObjectGraph;
import io.expiringcache.stores.internal.codec.UnstorableException;
import io.expiringcache.stores.internal.codec.crypto.StoreBinding;
import io.expiringcache.stores.internal.codec.keys.KeyCodec;
import io.expiringcache.stores.internal.codec.keys.KeyScope;
import io.expiringcache.stores.internal.codec.keys.LongKeys;
import io.expiringcache.stores.internal.codec.values.ValueCodec;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.time.Instant;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The codec as one cache's store uses it: it never throws, but counts and warns instead.
 *
 * <p>It also keeps the cache's stored time. That starts from the wall clock and then follows the
 * cache's ticker, so memory and store expire together whatever the wall clock does meanwhile.
 */
public final class CacheCodec<K, V> {
  private static final int MAX_WARNINGS = 100;

  private final ValueCodec values;
  private final KeyCodec keys;
  private final StoreBinding store;
  private final StoreContext<K> cache;
  private final FailureLog unreadable;
  private final Set<String> warned = ConcurrentHashMap.newKeySet();
  private final long timeAtTickZero;

  /** With a key's text after it, this says where a record belongs. */
  private final String place;

  /** Starts at the given nanoseconds since the epoch. */
  public CacheCodec(ValueCodec values, StoreBinding store, StoreContext<K> cache, long now) {
    this.store = store;
    this.values = values;
    this.keys = new KeyCodec(values.json);
    this.place = KeyCodec.escape(cache.name()) + ":" + KeyCodec.escape(cache.version()) + ":";
    this.cache = cache;
    this.unreadable =
        new FailureLog(
            "A stored value of cache '" + cache.name() + "' is unreadable, and counts as a miss",
            System::nanoTime);
    this.timeAtTickZero = now - cache.ticker().read();
  }

  public static long wallClock() {
    return Duration.between(Instant.EPOCH, Instant.now()).toNanos();
  }

  public long now() {
    return timeAtTickZero + cache.ticker().read();
  }

  public KeyScope scopeOfKey(K key) {
    return scope(key, () -> KeyScope.ofKey(keys.text(key, cache::partsOf)));
  }

  public KeyScope scopeOfPrefix(List<?> parts) {
    return scope(parts, () -> new KeyScope(null, LongKeys.readablePrefix(keys.prefix(parts))));
  }

  private KeyScope scope(Object subject, Supplier<KeyScope> encode) {
    try {
      return encode.get();
    } catch (RuntimeException | LinkageError e) {
      UnstorableException refusal = UnstorableException.of(subject, e);
      warnOnce(refusal, subject);
      return KeyScope.withoutText(refusal);
    }
  }

  /** Leaves out the keys that cannot be stored. */
  public Map<String, K> byText(Collection<K> all) {
    Map<String, K> byText = new LinkedHashMap<>();
    all.forEach(
        key -> Optional.ofNullable(scopeOfKey(key).key()).ifPresent(text -> byText.put(text, key)));
    return byText;
  }

  /** Returns null if the key had no text, or the value cannot be stored in so many bytes. */
  public byte @Nullable [] record(
      @Nullable String keyText, V value, long saved, Ttl ttl, TaggedRecord tags, long maxBytes) {
    String atFault = "(the key)";
    try {
      if (keyText != null) {
        byte[] bytes =
            tags.wrap(
                RecordCodec.write(
                    values,
                    new RecordCodec.Content(value, saved, ttl),
                    store,
                    placeOf(keyText, tags)));
        if (bytes.length <= maxBytes) {
          return bytes;
        }
        throw new UnstorableException(
            value.getClass(), "takes over " + maxBytes + " bytes", "Give the store more space.");
      }
    } catch (UnstorableException e) {
      atFault = e.type.getName();
      warnOnce(e, value);
    }
    cache.recordUnstorable(atFault);
    return null;
  }

  /** So an encrypted record cannot be stripped of its tags. No key's text has a line break. */
  private String placeOf(String keyText, TaggedRecord tags) {
    return tags.head().isEmpty() ? place + keyText : place + keyText + "\n" + tags.head();
  }

  private void warnOnce(UnstorableException refusal, Object subject) {
    String message = String.valueOf(refusal.getMessage());
    if (warned.size() < MAX_WARNINGS && warned.add(message)) {
      String where =
          ObjectGraph.pathTo(refusal.type, subject, values.json.types)
              .map(path -> ", because of " + path)
              .orElse("");
      System.getLogger("io.expiringcache")
          .log(
              Level.WARNING,
              FailureLog.oneLine(
                  "Cache '"
                      + cache.name()
                      + "' keeps an entry in memory only"
                      + where
                      + ": "
                      + message));
    }
  }

  /** Returns null if the text cannot be read. */
  @SuppressWarnings("unchecked") // Only this cache wrote it.
  public @Nullable K key(String text) {
    return LongKeys.isHashed(text) ? null : (K) tryTo(() -> keys.parse(text));
  }

  public @Nullable List<?> prefix(String text) {
    return tryTo(() -> keys.parsePrefix(text));
  }

  /** Returns null if the record cannot be read. */
  @SuppressWarnings("unchecked") // Only this cache wrote it.
  public Store.@Nullable Found<V> found(String keyText, byte[] record) {
    return tryTo(
        () -> {
          TaggedRecord tagged = TaggedRecord.parse(record);
          RecordCodec.Content content =
              RecordCodec.read(values, tagged.unwrap(record), store, placeOf(keyText, tagged));
          // One that seems to be saved in the future must not outlive its TTL from now.
          long savedAt = Math.min(content.saved(), now()) - timeAtTickZero;
          return new Store.Found<>(
              (V) content.value(), savedAt, content.ttl(), tagged.tags(), null);
        });
  }

  private <T> @Nullable T tryTo(Supplier<T> read) {
    try {
      return read.get();
    } catch (RuntimeException | LinkageError | StackOverflowError | AssertionError e) {
      cache.recordUnreadable();
      unreadable.report(e);
      return null;
    }
  }
}
