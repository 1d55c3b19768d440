/** Sends commands to Redis, and notices when it fails, refuses or loses them. Not supported API. */
@NullMarked
package io.expiringcache.stores.internal.redis.connection;

import org.jspecify.annotations.NullMarked;
