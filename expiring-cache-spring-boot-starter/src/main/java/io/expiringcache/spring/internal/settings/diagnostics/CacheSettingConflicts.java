package io.expiringcache.spring.internal.settings.diagnostics;

import static io.expiringcache.spring.internal.settings.declared.DeclaredCacheSettings.BROADCAST;
import static io.expiringcache.spring.internal.settings.declared.DeclaredCacheSettings.CACHE_NULLS;
import static io.expiringcache.spring.internal.settings.declared.DeclaredCacheSettings.NULL_TTL;
import static io.expiringcache.spring.internal.settings.declared.DeclaredCacheSettings.REFRESH_AFTER;
import static io.expiringcache.spring.internal.settings.declared.DeclaredCacheSettings.STALE_IF_ERROR;
import static io.expiringcache.spring.internal.settings.declared.DeclaredCacheSettings.STALE_IF_SLOW;
import static io.expiringcache.spring.internal.settings.declared.DeclaredCacheSettings.STORE;
import static io.expiringcache.spring.internal.settings.declared.DeclaredCacheSettings.TIME_TO_IDLE;
import static io.expiringcache.spring.internal.settings.declared.DeclaredCacheSettings.TTL;

import io.expiringcache.Ttl;
import io.expiringcache.spring.internal.settings.CacheSettings;
import io.expiringcache.spring.internal.settings.InvalidSettingException;
import io.expiringcache.spring.internal.settings.RawProperty;
import io.expiringcache.spring.internal.settings.StoreKind;
import io.expiringcache.spring.internal.settings.declared.Setting;
import io.expiringcache.spring.internal.settings.declared.SettingValues;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** Finds settings of one cache that are each valid, but exclude each other. */
public record CacheSettingConflicts(SettingValues values, Predicate<StoreKind> isOpen) {

  /**
   * One broken rule.
   *
   * @param tolerated one of its properties that may be dropped with a warning
   */
  public record Conflict(InvalidSettingException mistake, Optional<RawProperty> tolerated) {}

  public Stream<Conflict> all() {
    return Stream.of(
            between(nullTtlWithoutNulls(), NULL_TTL, CACHE_NULLS),
            between(broadcastFromDisk(), BROADCAST, STORE),
            between(idleTimeWithStore(), TIME_TO_IDLE, STORE),
            between(lateRefresh(), REFRESH_AFTER, TTL),
            between(slowWithoutStaleValues(), STALE_IF_SLOW, STALE_IF_ERROR),
            between(closed(STORE, values.get(STORE)), STORE),
            between(
                closed(BROADCAST, values.get(BROADCAST) ? StoreKind.REDIS : StoreKind.MEMORY),
                BROADCAST))
        .flatMap(Optional::stream);
  }

  /** A default that replaces a refused value conflicts with nothing. */
  private Optional<Conflict> between(
      Optional<InvalidSettingException> mistake, Setting<?>... settings) {
    Optional<RawProperty> tolerated =
        Stream.of(settings)
            .flatMap(setting -> values.written(setting).stream())
            .filter(RawProperty::tolerated)
            .findFirst();
    return mistake
        .filter(unused -> Stream.of(settings).noneMatch(values::isRefused))
        .map(found -> new Conflict(found, tolerated));
  }

  /** A source that cannot list its names is asked about a cache only when that cache is used. */
  private Optional<InvalidSettingException> closed(Setting<?> setting, StoreKind store) {
    return values
        .written(setting)
        .filter(written -> store != StoreKind.MEMORY && !isOpen.test(store))
        .map(
            written ->
                written.refuse(
                    "that store was not opened, since no cache that was known at start-up uses it",
                    "Name the cache under expiring-cache.caches in a file too."));
  }

  /** A cache may switch nulls off although it inherits a null-ttl. */
  private Optional<InvalidSettingException> nullTtlWithoutNulls() {
    return values
        .written(NULL_TTL)
        .filter(written -> !written.isNone() && !values.get(CACHE_NULLS))
        .filter(
            written ->
                !written.isInherited() || values.written(CACHE_NULLS).orElseThrow().isInherited())
        .map(
            written ->
                written.refuse(
                    property(CACHE_NULLS) + " is false",
                    "Remove null-ttl, or set cache-nulls to true."));
  }

  private Optional<InvalidSettingException> broadcastFromDisk() {
    return values
        .written(BROADCAST)
        .filter(written -> values.get(BROADCAST) && values.get(STORE) == StoreKind.DISK)
        .map(
            written ->
                written.refuse(
                    property(STORE) + " is disk, and a node that is down would miss invalidations",
                    "Use store: redis, or write broadcast: false for that cache."));
  }

  private Optional<InvalidSettingException> idleTimeWithStore() {
    return values
        .written(TIME_TO_IDLE)
        .filter(
            written ->
                !values.get(TIME_TO_IDLE).isForever() && values.get(STORE) != StoreKind.MEMORY)
        .map(
            written ->
                written.refuse(
                    property(STORE)
                        + " names a store, and hits in memory do not reset the idle time there",
                    "Use a ttl instead, and write time-to-idle: none for that cache."));
  }

  private Optional<InvalidSettingException> lateRefresh() {
    Ttl ttl = values.get(TTL);
    return values
        .written(REFRESH_AFTER)
        .filter(written -> CacheSettings.expiresUnrefreshed(ttl, values.get(REFRESH_AFTER)))
        .map(
            written ->
                written.refuse(
                    "entries expire first, since " + property(TTL) + " is " + ttl,
                    "Make refresh-after shorter than the ttl, or write refresh-after: none for that cache."));
  }

  private Optional<InvalidSettingException> slowWithoutStaleValues() {
    return values
        .written(STALE_IF_SLOW)
        .filter(
            written ->
                !values.get(STALE_IF_SLOW).isForever()
                    && values.get(STALE_IF_ERROR).equals(Ttl.ZERO))
        .map(
            written ->
                written.refuse(
                    "no stale value is kept, since " + property(STALE_IF_ERROR) + " is none",
                    "Set stale-if-error to how long an expired value may be served, or write stale-if-slow: none for that cache."));
  }

  private String property(Setting<?> setting) {
    return values
        .written(setting)
        .map(RawProperty::property)
        .orElse("the default " + setting.key());
  }
}
