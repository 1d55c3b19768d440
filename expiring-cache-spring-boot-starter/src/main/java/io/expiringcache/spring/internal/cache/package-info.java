/** Presents the caches to Spring. */
@NullMarked
package io.expiringcache.spring.internal.cache;

import org.jspecify.annotations.NullMarked;
