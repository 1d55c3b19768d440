/** What is in Redis: the names of keys, the scripts and the messages. Not supported API. */
@NullMarked
package io.expiringcache.stores.internal.redis.format;

import org.jspecify.annotations.NullMarked;
