/** Clears a cache by its generation, and deletes the entries later. Not supported API. */
@NullMarked
package io.expiringcache.stores.internal.redis.clear;

import org.jspecify.annotations.NullMarked;
