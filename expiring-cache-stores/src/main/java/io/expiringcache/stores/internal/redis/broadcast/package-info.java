/** Sends this node's invalidations, and receives those of the others. Not supported API. */
@NullMarked
package io.expiringcache.stores.internal.redis.broadcast;

import org.jspecify.annotations.NullMarked;
