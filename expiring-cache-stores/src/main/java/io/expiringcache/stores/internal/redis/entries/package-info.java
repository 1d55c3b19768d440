/** Reads and writes one cache's entries in Redis. Not supported API. */
@NullMarked
package io.expiringcache.stores.internal.redis.entries;

import org.jspecify.annotations.NullMarked;
