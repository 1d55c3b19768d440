package io.expiringcache.spring.internal.settings;

import static io.expiringcache.spring.internal.settings.DeclaredCacheSettings.BROADCAST;
import static io.expiringcache.spring.internal.settings.DeclaredCacheSettings.CACHE_NULLS;
import static io.expiringcache.spring.internal.settings.DeclaredCacheSettings.NULL_TTL;
import static io.expiringcache.spring.internal.settings.DeclaredCacheSettings.REFRESH_AFTER;
import static io.expiringcache.spring.internal.settings.DeclaredCacheSettings.STORE;
import static io.expiringcache.spring.internal.settings.DeclaredCacheSettings.TIME_TO_IDLE;
import static io.expiringcache.spring.internal.settings.DeclaredCacheSettings.TTL;

import io.expiringcache.Ttl;
import java.util.Optional;
import java.util.stream.Stream;

/** Finds settings of one cache that are each valid, but exclude each other. */
record CacheSettingConflicts(SettingValues values) {

  Stream<InvalidSettingException> all() {
    return Stream.of(nullTtlWithoutNulls(), broadcastFromDisk(), idleTimeWithStore(), lateRefresh())
        .flatMap(Optional::stream);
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
                    property(STORE) + " names a store, which never hears of hits in memory",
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

  private String property(Setting<?> setting) {
    return values
        .written(setting)
        .map(RawProperty::property)
        .orElse("the default " + setting.key());
  }
}
