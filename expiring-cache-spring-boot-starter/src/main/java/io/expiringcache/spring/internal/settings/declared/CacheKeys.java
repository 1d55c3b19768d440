package io.expiringcache.spring.internal.settings.declared;

/**
 * The keys under a cache's name. The metadata names this type as that of the {@code caches} map's
 * values, which is how an IDE completes them.
 *
 * <p>Do not edit: SettingsDeclarationsTest generates it from {@link DeclaredCacheSettings}.
 *
 * @param ttl How long an entry lives after it is saved: a duration or a tier.
 * @param maxEntries The limit on the number of entries in memory, or unbounded. Under max-memory,
 *     the default is unbounded.
 * @param maxMemory This cache's own memory limit: a size such as 64MB, or a part of the heap such
 *     as 5%.
 * @param eviction Which entry a full cache evicts.
 * @param timeToIdle Also expires an entry that is not read or written for this long.
 * @param softValues Whether the garbage collector may take values when memory is short.
 * @param copyOnRead Whether each caller gets its own copy of a value.
 * @param cacheNulls Whether null and empty results are cached.
 * @param nullTtl A shorter TTL for null and empty results.
 * @param jitter Shortens each TTL by a random fraction of at most this much, from 0 to 1.
 * @param refreshAfter The age after which a hit refreshes the entry in the background.
 * @param staleIfError How long after expiry a stale value may be served if the method throws.
 * @param staleIfErrorInclude Exception classes. If there are any, a stale value is served for these
 *     only.
 * @param staleIfErrorExclude Exception classes for which a stale value is never served.
 * @param staleIfSlow How long a caller waits for a load before it takes the stale value.
 * @param waitTimeout How long a caller waits for another caller's load.
 * @param store The store behind the cache: disk or redis, or memory for none.
 * @param version The version of the stored values. Those of another version are not read.
 * @param broadcast Whether a memory cache's invalidations reach other nodes, through Redis.
 * @param advice Whether to estimate the hit ratio at other sizes and policies.
 */
public record CacheKeys(
    String ttl,
    String maxEntries,
    String maxMemory,
    io.expiringcache.Eviction eviction,
    String timeToIdle,
    Boolean softValues,
    Boolean copyOnRead,
    Boolean cacheNulls,
    String nullTtl,
    Double jitter,
    String refreshAfter,
    String staleIfError,
    java.util.List<String> staleIfErrorInclude,
    java.util.List<String> staleIfErrorExclude,
    String staleIfSlow,
    String waitTimeout,
    io.expiringcache.spring.internal.settings.StoreKind store,
    String version,
    Boolean broadcast,
    Boolean advice) {}
