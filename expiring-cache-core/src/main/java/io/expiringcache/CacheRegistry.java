package io.expiringcache;

import io.expiringcache.internal.budget.SharedBudget;
import io.expiringcache.internal.expiry.CoarseTicker;
import io.expiringcache.internal.loading.SharedThreads;
import io.expiringcache.internal.spi.ManagedCache;
import io.expiringcache.internal.spi.PendingWrites;
import io.expiringcache.internal.spi.Tags;
import io.expiringcache.internal.support.Checks;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Named caches, each made on first use. Thread-safe. Registries share nothing with each other.
 *
 * <p>A cache is never dropped, so names must come from the program and not from its input. Their
 * number is limited: see {@link Builder#maxCaches}.
 */
public final class CacheRegistry implements AutoCloseable {
  private final Map<String, ExpiringCache<Object, Object>> caches = new ConcurrentHashMap<>();
  private final ReentrantLock creation = new ReentrantLock();
  private final BiConsumer<String, CacheBuilder<Object, Object>> setup;
  private final Consumer<ExpiringCache<Object, Object>> onCreate;
  private final int maxCaches;
  private final @Nullable CoarseTicker coarseTicker;
  private final @Nullable SharedBudget budget;
  private final SharedThreads threads = new SharedThreads();
  private boolean closed;

  private CacheRegistry(Builder builder) {
    this.setup = builder.setup;
    this.onCreate = builder.onCreate;
    this.maxCaches = builder.maxCaches;
    this.coarseTicker = builder.coarseClock ? new CoarseTicker() : null;
    this.budget = builder.maxMemory == 0 ? null : new SharedBudget(builder.maxMemory);
  }

  /** Starts a registry whose caches have the defaults of {@link ExpiringCache#builder}. */
  public static Builder builder() {
    return new Builder();
  }

  /**
   * Returns the named cache, and creates it if there is none.
   *
   * @throws IllegalStateException if it would be created past the limit, or after closing
   */
  public ExpiringCache<Object, Object> getOrCreate(String name) {
    return getOrCreate(name, builder -> {});
  }

  /** Like {@link #getOrCreate(String)}, with further settings that apply only if it is created. */
  public ExpiringCache<Object, Object> getOrCreate(
      String name, Consumer<CacheBuilder<Object, Object>> settings) {
    ExpiringCache<Object, Object> cache = caches.get(name);
    return cache != null ? cache : create(name, settings);
  }

  private ExpiringCache<Object, Object> create(
      String name, Consumer<CacheBuilder<Object, Object>> settings) {
    // Not computeIfAbsent: the application's set-up code may itself use this registry.
    creation.lock();
    try {
      ExpiringCache<Object, Object> cache = caches.get(name);
      if (cache == null) {
        checkCacheLimit();
        CacheBuilder<Object, Object> builder = ExpiringCache.builder().name(name).threads(threads);
        if (coarseTicker != null) {
          builder.hitTicker(coarseTicker);
        }
        if (budget != null) {
          builder.budget(budget);
        }
        setup.accept(name, builder);
        settings.accept(builder);
        cache = builder.name(name).build();
        caches.put(name, cache);
        onCreate.accept(cache);
      }
      return cache;
    } finally {
      creation.unlock();
      // It runs removal listeners, so a cache that is made while another is leaves it to that one.
      if (budget != null && !creation.isHeldByCurrentThread()) {
        budget.shrinkToFit();
      }
    }
  }

  private void checkCacheLimit() {
    if (closed) {
      throw new IllegalStateException("Cannot create a cache: the registry is closed");
    }
    if (caches.size() >= maxCaches) {
      throw new IllegalStateException(
          "Cannot create another cache: the limit is "
              + maxCaches
              + ". If names are built from data, move that data into the key.");
    }
  }

  /** Returns the named cache if it exists. */
  public Optional<ExpiringCache<Object, Object>> find(String name) {
    return Optional.ofNullable(caches.get(name));
  }

  /** Returns the names of the caches that exist now, sorted. */
  public Set<String> names() {
    return Collections.unmodifiableSet(new TreeSet<>(caches.keySet()));
  }

  /** Saves a value in the named cache, under the {@link CacheKey} of the parameters. */
  public void save(String name, Object value, @Nullable Object... parameters) {
    getOrCreate(name).put(CacheKey.of(parameters), value);
  }

  /** Saves a value with its own TTL, under the {@link CacheKey} of the parameters. */
  public void saveFor(Ttl ttl, String name, Object value, @Nullable Object... parameters) {
    getOrCreate(name).put(CacheKey.of(parameters), value, ttl);
  }

  /**
   * Returns the live value that was saved with these parameters, or null.
   *
   * @throws ClassCastException if the value is of another type
   */
  public <V> @Nullable V read(String name, Class<V> type, @Nullable Object... parameters) {
    return type.cast(getOrCreate(name).get(CacheKey.of(parameters)));
  }

  /** Clears the named cache, if it exists. */
  public void clear(String name) {
    find(name).ifPresent(ExpiringCache::clear);
  }

  /**
   * Invalidates the entries that have the tag in every cache, and returns how many were live in
   * memory. In the stores that these caches use, it also reaches the entries of other caches.
   */
  public long removeByTag(String tag) {
    List<CacheStore> stores =
        managed().stream()
            .flatMap(cache -> Stream.ofNullable(cache.describe().store()))
            .distinct()
            .toList();
    PendingWrites pending = new PendingWrites();
    long removed = Tags.of(List.of(tag)).invalidateEverywhere(this::managed, stores, pending);
    pending.await();
    return removed;
  }

  private List<ManagedCache<Object, Object>> managed() {
    return caches.values().stream().map(ManagedCache::of).toList();
  }

  /** Clears every cache. */
  public void clearAll() {
    caches.values().forEach(ExpiringCache::clear);
  }

  /**
   * Frees all that has expired in every cache, and returns how many entries that was. With a
   * budget, it also moves the caches' shares one step towards where they save the most load time.
   * Call it about once a second for that. The budget holds without it, but the shares then stay
   * equal.
   */
  public long sweepAll() {
    long freed = caches.values().stream().mapToLong(ExpiringCache::sweep).sum();
    if (budget != null) {
      budget.rebalance();
    }
    return freed;
  }

  /** Returns the budget that the caches share, if {@link Builder#maxMemory} was set. */
  public Optional<MemoryBudget> memoryBudget() {
    return Optional.ofNullable(budget);
  }

  /** Closes every cache, and ends the registry's threads. No more caches can be created. */
  @Override
  public void close() {
    creation.lock();
    try {
      closed = true;
    } finally {
      creation.unlock();
    }
    caches.values().forEach(ExpiringCache::close);
    threads.close();
    if (coarseTicker != null) {
      coarseTicker.close();
    }
  }

  /** Sets up a {@link CacheRegistry}. Not thread-safe. */
  public static final class Builder {
    private BiConsumer<String, CacheBuilder<Object, Object>> setup = (name, builder) -> {};
    private Consumer<ExpiringCache<Object, Object>> onCreate = cache -> {};
    private int maxCaches = 1000;
    private long maxMemory;
    private boolean coarseClock;

    private Builder() {}

    /** Adds a step that is given each new cache's name and builder. */
    public Builder eachCache(BiConsumer<String, CacheBuilder<Object, Object>> step) {
      setup = setup.andThen(step);
      return this;
    }

    /** Adds a step that is given each new cache once it is built, to monitor it for example. */
    public Builder onCreate(Consumer<ExpiringCache<Object, Object>> step) {
      onCreate = onCreate.andThen(step);
      return this;
    }

    /**
     * Makes hits faster: they read a time that a background thread updates every 10 ms. A read may
     * then return an entry that expired since that thread last ran.
     */
    public Builder coarseClock(boolean coarseClock) {
      this.coarseClock = coarseClock;
      return this;
    }

    /** Limits the number of caches. The default is 1,000. */
    public Builder maxCaches(int maxCaches) {
      Checks.that(maxCaches > 0, "maxCaches must be at least 1, but is " + maxCaches);
      this.maxCaches = maxCaches;
      return this;
    }

    /**
     * Sets the memory budget: a limit on the estimated bytes of all caches together, with their
     * bookkeeping. The memory goes to the caches where it saves the most load time, as long as
     * {@link CacheRegistry#sweepAll} is called regularly. A cache then has no limit on its entries
     * unless it is given one.
     */
    public Builder maxMemory(long bytes) {
      Checks.that(bytes > 0, "maxMemory must be at least 1 byte, but is " + bytes);
      this.maxMemory = bytes;
      return this;
    }

    /** Builds an empty registry. */
    public CacheRegistry build() {
      return new CacheRegistry(this);
    }
  }
}
