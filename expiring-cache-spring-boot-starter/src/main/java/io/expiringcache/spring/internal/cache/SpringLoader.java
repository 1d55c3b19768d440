package io.expiringcache.spring.internal.cache;

import static java.util.Objects.requireNonNull;

import io.expiringcache.Ttl;
import io.expiringcache.internal.spi.DeferredWrite;
import io.expiringcache.internal.spi.Loader;
import io.expiringcache.internal.spi.Tags;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.CompletionStage;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A source of values under a {@link SpringCache}'s rules.
 *
 * @param key null for a source of many keys
 * @param source yields what the cache is to hold, so never null
 * @param transaction if set, loads are private and kept only at its commit: they may have read rows
 *     that nobody else can see yet
 * @param outer the loads that the caller is part of
 * @param context set for a refresh
 */
public record SpringLoader(
    SpringCache cache,
    @Nullable Object key,
    Loader<Object, Object> source,
    boolean shared,
    @Nullable TransactionBuffer transaction,
    @Nullable LoadScope outer,
    @Nullable CallerContext context)
    implements Loader<Object, Object> {

  /** The values of a source of one key. */
  public static Function<Object, Object> always(@Nullable Object value) {
    Object held = NullValues.toCache(value);
    return key -> held;
  }

  @Override
  public CompletionStage<? extends Function<? super Object, ? extends @Nullable Object>> load(
      Iterable<Object> keys) throws Exception {
    LoadScope previous =
        LoadScope.swap(cache.newScope(outer, key != null ? key::equals : toSet(keys)::contains));
    try {
      return source.load(keys);
    } finally {
      LoadScope.swap(previous);
    }
  }

  private static Set<Object> toSet(Iterable<Object> keys) {
    Set<Object> set = new HashSet<>();
    keys.forEach(set::add);
    return set;
  }

  @Override
  public @Nullable Ttl ttlOf(Object held, Ttl usual) {
    return context == null || cache.keepsRefreshed(NullValues.fromCache(held))
        ? cache.ttlOf(held)
        : null;
  }

  @Override
  public @Nullable Tags tagsOf(Object held) {
    return cache.tagsOf(NullValues.fromCache(held));
  }

  @Override
  public boolean mayTag() {
    return cache.mayTag();
  }

  @Override
  public boolean mayRunInBackground() {
    return transaction == null && cache.mayRunInBackground();
  }

  @Override
  public boolean isShared() {
    return shared && transaction == null;
  }

  @Override
  public boolean mayRead(Object wanted) {
    return transaction == null || !transaction.hides(wanted);
  }

  @Override
  public boolean accepts(Object held) {
    return cache.accepts(held);
  }

  @Override
  public boolean isNested(Object wanted) {
    return cache.isNested(wanted, outer);
  }

  @Override
  public boolean defer(DeferredWrite save) {
    return transaction != null && transaction.deferFill(save);
  }

  @Override
  public boolean mayWait() {
    return !ReactorSupport.isOnEventLoop();
  }

  @Override
  public Loader<Object, Object> forRefresh() {
    return context != null ? this : cache.refreshLoader(key, cache.refreshSource(source));
  }

  @Override
  public Runnable decorate(Runnable refresh) {
    return requireNonNull(context).around(refresh);
  }
}
