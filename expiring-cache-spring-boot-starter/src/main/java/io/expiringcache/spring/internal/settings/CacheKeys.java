package io.expiringcache.spring.internal.settings;

import io.expiringcache.Eviction;

/**
 * The keys under a cache's name. The metadata names this type as that of the {@code caches} map's
 * values, which is how an IDE completes them.
 *
 * @param ttl how long an entry lives: a duration or a tier
 * @param maxEntries the most entries in memory, or unbounded
 * @param eviction which entry leaves a full cache
 * @param timeToIdle expires an entry that is not used for this long
 * @param softValues lets the garbage collector take values
 * @param cacheNulls whether null and empty results are cached
 * @param nullTtl the longest that such a result lives
 * @param jitter shortens each TTL by up to this share
 * @param refreshAfter a hit past this age reloads the entry in the background
 * @param staleIfError how long after expiry a value may stand in for a failing method
 * @param store where entries are kept beside memory
 * @param version stored entries of another version are not read
 * @param broadcast whether a memory cache's invalidations reach other nodes
 * @param advice whether to estimate the hit ratio at other sizes and policies
 */
public record CacheKeys(
    String ttl,
    String maxEntries,
    Eviction eviction,
    String timeToIdle,
    Boolean softValues,
    Boolean cacheNulls,
    String nullTtl,
    Double jitter,
    String refreshAfter,
    String staleIfError,
    StoreKind store,
    String version,
    Boolean broadcast,
    Boolean advice) {}
