package io.expiringcache.spring.internal.settings;

import io.expiringcache.CacheBuilder;
import io.expiringcache.Eviction;
import io.expiringcache.Ttl;
import io.expiringcache.internal.Blueprint;
import io.expiringcache.internal.eviction.Policy;
import java.time.Duration;
import java.util.Optional;
import java.util.function.Function;

/** One cache's settings, with the defaults filled in. */
public record CacheSettings(
    Ttl ttl,
    long maxEntries,
    Eviction eviction,
    Ttl timeToIdle,
    boolean softValues,
    boolean cacheNulls) {

  static CacheSettings read(Function<Setting, Optional<Written>> values, Durations durations) {
    Blueprint<?, ?> usual = new Blueprint<>();
    Function<Written, Ttl> aboveZero = written -> durations.atLeast(Duration.ofMillis(1), written);
    return new CacheSettings(
        values.apply(Setting.TTL).map(durations::ttl).orElse(usual.ttl),
        values.apply(Setting.MAX_ENTRIES).map(CacheSettings::maxEntries).orElse(usual.maxEntries),
        values
            .apply(Setting.EVICTION)
            .map(name -> name.asOneOf(Eviction.class))
            .orElse(usual.eviction),
        values.apply(Setting.TIME_TO_IDLE).map(aboveZero).orElse(usual.timeToIdle),
        values.apply(Setting.SOFT_VALUES).map(Written::asBoolean).orElse(usual.softValues),
        values.apply(Setting.CACHE_NULLS).map(Written::asBoolean).orElse(true));
  }

  public static long maxEntries(Written written) {
    return written.is("unbounded")
        ? Policy.UNBOUNDED
        : written.asCount(Long.MAX_VALUE, ", or unbounded. To cache nothing, set the ttl to 0");
  }

  public void applyTo(CacheBuilder<Object, Object> builder) {
    builder
        .ttl(ttl)
        .maxEntries(maxEntries)
        .eviction(eviction)
        .timeToIdle(timeToIdle.toDuration())
        .softValues(softValues);
  }
}
