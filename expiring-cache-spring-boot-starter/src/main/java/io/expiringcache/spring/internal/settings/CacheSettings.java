package io.expiringcache.spring.internal.settings;

import io.expiringcache.CacheBuilder;
import io.expiringcache.Eviction;
import io.expiringcache.ExpiringCache;
import io.expiringcache.Ttl;
import io.expiringcache.internal.spi.CacheDescription;
import io.expiringcache.internal.spi.ManagedCache;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.Executor;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * One cache's settings, with the defaults filled in.
 *
 * @param nullTtl the longest that an empty result lives: zero if nulls are not cached
 */
public record CacheSettings(
    Ttl ttl,
    long maxEntries,
    Eviction eviction,
    Ttl timeToIdle,
    boolean softValues,
    Ttl nullTtl,
    double jitter,
    Ttl refreshAfter,
    Ttl staleIfError,
    StoreKind store,
    String version,
    boolean broadcast,
    boolean advice) {

  static CacheSettings read(
      Function<Setting, Optional<RawProperty>> all, DurationParser durations) {
    CacheDescription usual = ManagedCache.of(ExpiringCache.builder().build()).describe();
    // A cache opts out of an inherited feature by writing none.
    Function<Setting, Optional<RawProperty>> optional =
        setting -> all.apply(setting).filter(written -> !written.isNone());
    Function<RawProperty, Ttl> aboveZero =
        written -> durations.atLeast(Duration.ofMillis(1), written);
    CacheSettings settings =
        new CacheSettings(
            all.apply(Setting.TTL).map(durations::ttl).orElse(usual.ttl()),
            all.apply(Setting.MAX_ENTRIES)
                .map(CacheSettings::maxEntries)
                .orElse(usual.maxEntries()),
            all.apply(Setting.EVICTION)
                .map(name -> name.asOneOf(Eviction.class))
                .orElse(usual.eviction()),
            optional.apply(Setting.TIME_TO_IDLE).map(aboveZero).orElse(usual.timeToIdle()),
            all.apply(Setting.SOFT_VALUES).map(RawProperty::asBoolean).orElse(usual.softValues()),
            nullTtl(all.apply(Setting.CACHE_NULLS), optional.apply(Setting.NULL_TTL), durations),
            optional.apply(Setting.JITTER).map(RawProperty::asShare).orElse(usual.jitter()),
            optional.apply(Setting.REFRESH_AFTER).map(aboveZero).orElse(usual.refreshAfter()),
            optional.apply(Setting.STALE_IF_ERROR).map(durations::ttl).orElse(usual.staleIfError()),
            all.apply(Setting.STORE).map(CacheSettings::store).orElse(StoreKind.MEMORY),
            all.apply(Setting.VERSION).map(RawProperty::asText).orElse("1"),
            all.apply(Setting.BROADCAST).map(CacheSettings::broadcast).orElse(false),
            all.apply(Setting.ADVICE).map(RawProperty::asBoolean).orElse(false));
    if (settings.broadcast && settings.store == StoreKind.DISK) {
      throw all.apply(Setting.BROADCAST)
          .orElseThrow()
          .refuse(
              all.apply(Setting.STORE).orElseThrow().property()
                  + " is disk, and a node that is down would miss invalidations",
              "Use store: redis, or write broadcast: false for that cache.");
    }
    if (settings.store != StoreKind.MEMORY && !settings.timeToIdle.isForever()) {
      throw all.apply(Setting.TIME_TO_IDLE)
          .orElseThrow()
          .refuse(
              all.apply(Setting.STORE).orElseThrow().property()
                  + " names a store, which never hears of hits in memory",
              "Use a ttl instead, and write time-to-idle: none for that cache.");
    }
    if (expiresUnrefreshed(settings.ttl, settings.refreshAfter)) {
      String ttl = all.apply(Setting.TTL).map(RawProperty::property).orElse("the default ttl");
      throw all.apply(Setting.REFRESH_AFTER)
          .orElseThrow()
          .refuse(
              "entries expire first, since " + ttl + " is " + settings.ttl,
              "Make refresh-after shorter than the ttl, or write refresh-after: none for that cache.");
    }
    return settings;
  }

  private static StoreKind store(RawProperty written) {
    StoreKind store = written.asOneOf(StoreKind.class);
    if (store == StoreKind.DISK) {
      written.requireClass("org.sqlite.JDBC", "org.xerial:sqlite-jdbc");
    } else if (store == StoreKind.REDIS) {
      requireRedis(written);
    }
    return store;
  }

  private static boolean broadcast(RawProperty written) {
    if (written.asBoolean()) {
      requireRedis(written);
    }
    return written.asBoolean();
  }

  private static void requireRedis(RawProperty written) {
    Stream.of(
            "org.springframework.data.redis.connection.RedisConnectionFactory",
            "io.lettuce.core.RedisClient")
        .forEach(
            name ->
                written.requireClass(
                    name, "org.springframework.boot:spring-boot-starter-data-redis"));
  }

  public boolean usesRedis() {
    return store == StoreKind.REDIS || broadcast;
  }

  public static boolean expiresUnrefreshed(Ttl ttl, Ttl refreshAfter) {
    return !refreshAfter.isForever() && !ttl.equals(Ttl.ZERO) && refreshAfter.compareTo(ttl) >= 0;
  }

  private static Ttl nullTtl(
      Optional<RawProperty> cacheNulls, Optional<RawProperty> nullTtl, DurationParser durations) {
    Ttl length = nullTtl.map(durations::ttl).orElse(Ttl.FOREVER);
    if (cacheNulls.map(RawProperty::asBoolean).orElse(true)) {
      return length;
    } else if (nullTtl.isPresent()
        && (!nullTtl.get().isInherited() || cacheNulls.orElseThrow().isInherited())) {
      throw nullTtl
          .get()
          .refuse(
              cacheNulls.orElseThrow().property() + " is false",
              "Remove null-ttl, or set cache-nulls to true.");
    }
    return Ttl.ZERO;
  }

  public static long maxEntries(RawProperty written) {
    return written.is("unbounded")
        ? Long.MAX_VALUE
        : written.asCount(Long.MAX_VALUE, ", or unbounded. To cache nothing, set the ttl to 0");
  }

  public void applyTo(CacheBuilder<Object, Object> builder, Executor refreshExecutor) {
    builder
        .ttl(ttl)
        .maxEntries(maxEntries)
        .eviction(eviction)
        .timeToIdle(timeToIdle.toDuration())
        .softValues(softValues)
        .version(version)
        .jitter(jitter)
        .refreshAfter(refreshAfter.toDuration(), refreshExecutor)
        .staleIfError(staleIfError.toDuration());
  }
}
