package io.expiringcache.spring.internal.adapter;

import io.expiringcache.internal.spi.ManagedCache;
import io.expiringcache.spring.internal.context.CallerContext;
import io.expiringcache.spring.internal.manager.ConfiguredCaches;
import io.expiringcache.spring.internal.settings.CacheSettings;
import io.expiringcache.spring.internal.transaction.TagInvalidator;
import io.expiringcache.spring.internal.transaction.TransactionBuffers;
import java.util.Collection;
import java.util.Collections;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.CacheManager;
import org.springframework.util.function.SingletonSupplier;

/** Hands the caches to Spring. */
public final class ExpiringCacheManager implements CacheManager {
  /** The bean's name beside other managers. Alone, it has Boot's usual one. */
  public static final String COEXISTING_NAME = "expiringCacheManager";

  private final Map<String, SpringCache> adapters = new ConcurrentHashMap<>();
  private final Map<String, SpringCache> transactionAware = new ConcurrentHashMap<>();
  private final ConfiguredCaches caches;

  /** Made on first use, since spring-tx may be missing. */
  private final Supplier<TransactionBuffers> transactions;

  public ExpiringCacheManager(ConfiguredCaches caches) {
    this.caches = caches;
    this.transactions = SingletonSupplier.of(() -> new TransactionBuffers(caches))::obtain;
  }

  /** To be called on the thread that has the transaction. */
  public TagInvalidator tagInvalidator() {
    boolean aware = caches.settings().transactionAware() || !transactionAware.isEmpty();
    return new TagInvalidator(caches, aware ? transactions.get().tagsOfAllCaches() : null);
  }

  @Override
  public @Nullable SpringCache getCache(String name) {
    SpringCache adapter = adapters.get(name);
    return adapter != null || !caches.settings().allows(name)
        ? adapter
        : create(adapters, name, caches.settings().transactionAware());
  }

  /** For an application that has wrapped this manager to make it transaction-aware. */
  SpringCache getTransactionAwareCache(String name) {
    SpringCache adapter = transactionAware.get(name);
    return adapter != null ? adapter : create(transactionAware, name, true);
  }

  private SpringCache create(Map<String, SpringCache> known, String name, boolean aware) {
    ManagedCache<Object, Object> cache = caches.getOrCreate(name);
    CacheSettings own = caches.settings().of(name);
    return known.computeIfAbsent(
        name, unused -> new SpringCache(cache, this, own, aware ? transactions.get() : null));
  }

  UnaryOperator<Object> copier() {
    return caches.copier();
  }

  CallerContext captureContext() {
    return caches.captureContext();
  }

  @Override
  public Collection<String> getCacheNames() {
    Set<String> names = new TreeSet<>(caches.settings().declaredCaches());
    names.addAll(caches.registry().names());
    return Collections.unmodifiableSet(names);
  }
}
