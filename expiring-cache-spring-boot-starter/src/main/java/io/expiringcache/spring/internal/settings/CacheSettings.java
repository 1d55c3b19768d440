package io.expiringcache.spring.internal.settings;

import static io.expiringcache.spring.internal.settings.declared.DeclaredCacheSettings.ADVICE;
import static io.expiringcache.spring.internal.settings.declared.DeclaredCacheSettings.BROADCAST;
import static io.expiringcache.spring.internal.settings.declared.DeclaredCacheSettings.CACHE_NULLS;
import static io.expiringcache.spring.internal.settings.declared.DeclaredCacheSettings.MAX_ENTRIES;
import static io.expiringcache.spring.internal.settings.declared.DeclaredCacheSettings.NULL_TTL;
import static io.expiringcache.spring.internal.settings.declared.DeclaredCacheSettings.REFRESH_AFTER;
import static io.expiringcache.spring.internal.settings.declared.DeclaredCacheSettings.STALE_IF_ERROR_EXCLUDE;
import static io.expiringcache.spring.internal.settings.declared.DeclaredCacheSettings.STALE_IF_ERROR_INCLUDE;
import static io.expiringcache.spring.internal.settings.declared.DeclaredCacheSettings.STORE;
import static io.expiringcache.spring.internal.settings.declared.DeclaredCacheSettings.TTL;

import io.expiringcache.CacheBuilder;
import io.expiringcache.Ttl;
import io.expiringcache.spring.internal.settings.declared.CacheSetting;
import io.expiringcache.spring.internal.settings.declared.DeclaredCacheSettings;
import io.expiringcache.spring.internal.settings.declared.SettingValues;
import io.expiringcache.spring.internal.settings.declared.ValueTypes;
import java.util.concurrent.Executor;

/** One cache's settings, with the defaults filled in. */
public final class CacheSettings {
  private final SettingValues values;

  CacheSettings(SettingValues values) {
    this.values = values;
  }

  public static boolean expiresUnrefreshed(Ttl ttl, Ttl refreshAfter) {
    return !refreshAfter.isForever() && !ttl.equals(Ttl.ZERO) && refreshAfter.compareTo(ttl) >= 0;
  }

  public static long maxEntries(RawProperty written) {
    return ValueTypes.entryLimit(written);
  }

  public long maxEntries() {
    return get(MAX_ENTRIES);
  }

  long maxEntries(boolean countsBytes) {
    return countsBytes && values.written(MAX_ENTRIES).isEmpty() ? Long.MAX_VALUE : maxEntries();
  }

  public SettingValues values() {
    return values;
  }

  public <T> T get(CacheSetting<T> setting) {
    return values.get(setting);
  }

  public void applyTo(CacheBuilder<Object, Object> builder, Executor refreshExecutor) {
    DeclaredCacheSettings.all().stream()
        // The builder's default is the same, except that a limit in bytes lifts it.
        .filter(setting -> setting != MAX_ENTRIES || values.written(setting).isPresent())
        .forEach(setting -> setting.apply(this, builder, refreshExecutor));
  }

  public Ttl ttl() {
    return get(TTL);
  }

  /** The longest that an empty result lives: zero if nulls are not cached. */
  public Ttl nullTtl() {
    return get(CACHE_NULLS) ? get(NULL_TTL) : Ttl.ZERO;
  }

  public boolean copyOnRead() {
    return get(DeclaredCacheSettings.COPY_ON_READ);
  }

  public Ttl refreshAfter() {
    return get(REFRESH_AFTER);
  }

  public Ttl staleIfSlow() {
    return get(DeclaredCacheSettings.STALE_IF_SLOW);
  }

  public Ttl staleIfError() {
    return get(DeclaredCacheSettings.STALE_IF_ERROR);
  }

  public ExceptionNames staleIfErrorInclude() {
    return get(STALE_IF_ERROR_INCLUDE);
  }

  public ExceptionNames staleIfErrorExclude() {
    return get(STALE_IF_ERROR_EXCLUDE);
  }

  public StoreKind store() {
    return get(STORE);
  }

  public boolean broadcast() {
    return get(BROADCAST);
  }

  public boolean advice() {
    return get(ADVICE);
  }

  boolean needs(StoreKind kind) {
    return kind == StoreKind.REDIS ? usesRedis() : store() == kind;
  }

  public boolean usesRedis() {
    return store() == StoreKind.REDIS || broadcast();
  }
}
