/** Redis as a shared store, and as the carrier of invalidations. Not supported API. */
@NullMarked
package io.expiringcache.stores.internal.redis;

import org.jspecify.annotations.NullMarked;
