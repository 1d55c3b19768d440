/** Invalidation by tag in Redis. Not supported API. */
@NullMarked
package io.expiringcache.stores.internal.redis.tags;

import org.jspecify.annotations.NullMarked;
