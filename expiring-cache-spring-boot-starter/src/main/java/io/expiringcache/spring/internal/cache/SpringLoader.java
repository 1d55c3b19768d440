package io.expiringcache.spring.internal.cache;

import io.expiringcache.Ttl;
import io.expiringcache.internal.loading.Loader;
import io.expiringcache.internal.memory.Write;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletionStage;
import org.jspecify.annotations.Nullable;

/**
 * A source of values under a {@link SpringCache}'s rules.
 *
 * @param transaction if set, loads are private and kept only at its commit: they may have read rows
 *     that nobody else can see yet
 */
record SpringLoader(
    SpringCache cache,
    Loader<Object, Object> source,
    boolean shared,
    @Nullable TransactionBuffer transaction)
    implements Loader<Object, Object> {

  @Override
  public CompletionStage<Map<Object, Object>> load(Set<Object> keys) throws Exception {
    return source
        .load(keys)
        .thenApply(
            values -> {
              Map<Object, Object> held = new HashMap<>();
              keys.forEach(key -> held.put(key, NullValues.toCache(values.get(key))));
              return held;
            });
  }

  @Override
  public Ttl ttlOf(Object held, Ttl usual) {
    return cache.ttlOf(NullValues.fromCache(held));
  }

  @Override
  public boolean isShared() {
    return shared && transaction == null;
  }

  @Override
  public boolean mayRead(Object key) {
    return transaction == null || !transaction.hides(key);
  }

  @Override
  public boolean defers(Write<Object, Object> fill) {
    return fill.replaces() != null
        ? !cache.keepsRefreshed(NullValues.fromCache(fill.value()))
        : transaction != null && transaction.defer(fill);
  }

  @Override
  public Loader<Object, Object> forRefresh() {
    return new SpringLoader(cache, cache.refreshSource(source), false, null);
  }
}
