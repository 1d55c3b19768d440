/**
 * An in-memory cache with expiry, eviction and shared loading. Start at {@link
 * io.expiringcache.ExpiringCache}.
 */
@NullMarked
package io.expiringcache;

import org.jspecify.annotations.NullMarked;
