package io.expiringcache.internal.expiry;

import io.expiringcache.Ttl;

/**
 * A cache's lengths of time. {@link Ttl#FOREVER} switches off idleness and refresh.
 *
 * @param staleIfError how long an expired entry is kept in case its loader fails
 * @param jitter the largest share by which a TTL is shortened
 */
public record Lifetimes(
    Ttl ttl, Ttl timeToIdle, Ttl refreshAfter, Ttl staleIfError, double jitter) {}
