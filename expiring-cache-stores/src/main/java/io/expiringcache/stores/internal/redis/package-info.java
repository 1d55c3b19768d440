/**
 * The link to Redis that a node's caches share: its heartbeat, recovery and closing. Not supported
 * API.
 */
@NullMarked
package io.expiringcache.stores.internal.redis;

import org.jspecify.annotations.NullMarked;
