package io.expiringcache.spring.internal.settings.declared;

import static io.expiringcache.spring.internal.settings.declared.ValueTypes.BOOLEAN;
import static io.expiringcache.spring.internal.settings.declared.ValueTypes.DURATION;
import static io.expiringcache.spring.internal.settings.declared.ValueTypes.ENTRY_LIMIT;
import static io.expiringcache.spring.internal.settings.declared.ValueTypes.EXCEPTIONS;
import static io.expiringcache.spring.internal.settings.declared.ValueTypes.SHARE;
import static io.expiringcache.spring.internal.settings.declared.ValueTypes.TEXT;
import static io.expiringcache.spring.internal.settings.declared.ValueTypes.durationOfAtLeast;
import static io.expiringcache.spring.internal.settings.declared.ValueTypes.oneOf;

import io.expiringcache.CacheBuilder;
import io.expiringcache.Eviction;
import io.expiringcache.Ttl;
import io.expiringcache.spring.internal.settings.ExceptionNames;
import io.expiringcache.spring.internal.settings.MemorySize;
import io.expiringcache.spring.internal.settings.RunningCache;
import io.expiringcache.spring.internal.settings.StoreKind;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** The settings that each cache can have, in the order in which the endpoint shows them. */
public final class DeclaredCacheSettings {
  private static final List<CacheSetting<?>> ALL = new ArrayList<>();

  public static final CacheSetting<Ttl> TTL =
      declare(
          new CacheSetting<>(
                  "ttl",
                  DURATION,
                  "5m",
                  "How long an entry lives after it is saved: a duration or a tier.")
              .appliedBy(CacheBuilder::ttl)
              .shownFrom(cache -> cache.description().ttl()));

  public static final CacheSetting<Long> MAX_ENTRIES =
      declare(
          new CacheSetting<>(
                  "max-entries",
                  ENTRY_LIMIT,
                  "10000",
                  "The limit on the number of entries in memory, or unbounded. Under max-memory, the default is unbounded.")
              .appliedBy(CacheBuilder::maxEntries)
              .shownFrom(cache -> cache.description().maxEntries()));

  public static final CacheSetting<Long> MAX_MEMORY =
      declare(
          new CacheSetting<>(
                  "max-memory",
                  MemorySize.TYPE,
                  "none",
                  "This cache's own memory limit: a size such as 64MB, or a part of the heap such as 5%.")
              .appliedBy(
                  (builder, bytes) -> {
                    if (bytes != MemorySize.NONE) {
                      builder.maxMemory(bytes);
                    }
                  })
              .shownFrom(cache -> cache.description().maxMemory()));

  static final CacheSetting<Eviction> EVICTION =
      declare(
          new CacheSetting<>(
                  "eviction", oneOf(Eviction.class), "adaptive", "Which entry a full cache evicts.")
              .appliedBy(CacheBuilder::eviction)
              .shownFrom(cache -> cache.description().eviction()));

  public static final CacheSetting<Ttl> TIME_TO_IDLE =
      declare(
          new CacheSetting<>(
                  "time-to-idle",
                  durationOfAtLeast(Duration.ofMillis(1)).orNone(Ttl.FOREVER),
                  "none",
                  "Also expires an entry that is not read or written for this long.")
              .appliedBy((builder, idle) -> builder.timeToIdle(idle.toDuration()))
              .shownFrom(cache -> cache.description().timeToIdle()));

  static final CacheSetting<Boolean> SOFT_VALUES =
      declare(
          new CacheSetting<>(
                  "soft-values",
                  BOOLEAN,
                  "false",
                  "Whether the garbage collector may take values when memory is short.")
              .appliedBy(CacheBuilder::softValues)
              .shownFrom(cache -> cache.description().softValues()));

  public static final CacheSetting<Boolean> COPY_ON_READ =
      declare(
          new CacheSetting<>(
              "copy-on-read",
              BOOLEAN,
              "false",
              "Whether each caller gets its own copy of a value."));

  public static final CacheSetting<Boolean> CACHE_NULLS =
      declare(
          new CacheSetting<>(
                  "cache-nulls", BOOLEAN, "true", "Whether null and empty results are cached.")
              .shownFrom(cache -> !cache.configured().nullTtl().equals(Ttl.ZERO)));

  public static final CacheSetting<Ttl> NULL_TTL =
      declare(
          new CacheSetting<>(
                  "null-ttl",
                  DURATION.orNone(Ttl.FOREVER),
                  "none",
                  "A shorter TTL for null and empty results.")
              .shownFrom(cache -> cache.configured().nullTtl()));

  static final CacheSetting<Double> JITTER =
      declare(
          new CacheSetting<>(
                  "jitter",
                  SHARE.orNone(0.0).shownAs(share -> share),
                  "0",
                  "Shortens each TTL by a random fraction of at most this much, from 0 to 1.")
              .appliedBy(CacheBuilder::jitter)
              .shownFrom(cache -> cache.description().jitter()));

  public static final CacheSetting<Ttl> REFRESH_AFTER =
      declare(
          new CacheSetting<>(
                  "refresh-after",
                  durationOfAtLeast(Duration.ofMillis(1)).orNone(Ttl.FOREVER),
                  "none",
                  "The age after which a hit refreshes the entry in the background.")
              .appliedWithExecutorBy(
                  (builder, age, executor) -> builder.refreshAfter(age.toDuration(), executor))
              .shownFrom(cache -> cache.description().refreshAfter()));

  public static final CacheSetting<Ttl> STALE_IF_ERROR =
      declare(
          new CacheSetting<>(
                  "stale-if-error",
                  DURATION.orNone(Ttl.ZERO),
                  "none",
                  "How long after expiry a stale value may be served if the method throws.")
              .appliedBy((builder, window) -> builder.staleIfError(window.toDuration()))
              .shownFrom(cache -> cache.description().staleIfError()));

  public static final CacheSetting<ExceptionNames> STALE_IF_ERROR_INCLUDE =
      declare(
          new CacheSetting<>(
              "stale-if-error-include",
              EXCEPTIONS,
              "none",
              "Exception classes. If there are any, a stale value is served for these only."));

  public static final CacheSetting<ExceptionNames> STALE_IF_ERROR_EXCLUDE =
      declare(
          new CacheSetting<>(
              "stale-if-error-exclude",
              EXCEPTIONS,
              "none",
              "Exception classes for which a stale value is never served."));

  public static final CacheSetting<Ttl> STALE_IF_SLOW =
      declare(
          new CacheSetting<>(
              "stale-if-slow",
              durationOfAtLeast(Duration.ofMillis(1)).orNone(Ttl.FOREVER),
              "none",
              "How long a caller waits for a load before it takes the stale value."));

  static final CacheSetting<Ttl> WAIT_TIMEOUT =
      declare(
          new CacheSetting<>(
                  "wait-timeout",
                  durationOfAtLeast(Duration.ofMillis(1)).orNone(Ttl.FOREVER),
                  "none",
                  "How long a caller waits for another caller's load.")
              .appliedBy((builder, timeout) -> builder.waitTimeout(timeout.toDuration())));

  public static final CacheSetting<StoreKind> STORE =
      declare(
          new CacheSetting<>(
              "store",
              StoreValueTypes.STORE_KIND,
              "memory",
              "The store behind the cache: disk or redis, or memory for none."));

  public static final CacheSetting<String> VERSION =
      declare(
          new CacheSetting<>(
                  "version",
                  TEXT,
                  "1",
                  "The version of the stored values. Those of another version are not read.")
              .appliedBy(CacheBuilder::version));

  public static final CacheSetting<Boolean> BROADCAST =
      declare(
          new CacheSetting<>(
              "broadcast",
              StoreValueTypes.REDIS_SWITCH,
              "false",
              "Whether a memory cache's invalidations reach other nodes, through Redis."));

  public static final CacheSetting<Boolean> ADVICE =
      declare(
          new CacheSetting<>(
                  "advice",
                  BOOLEAN,
                  "false",
                  "Whether to estimate the hit ratio at other sizes and policies.")
              .shownFrom(RunningCache::estimating));

  private DeclaredCacheSettings() {}

  private static <T> CacheSetting<T> declare(CacheSetting<T> setting) {
    ALL.add(setting);
    return setting;
  }

  public static List<CacheSetting<?>> all() {
    return Collections.unmodifiableList(ALL);
  }
}
