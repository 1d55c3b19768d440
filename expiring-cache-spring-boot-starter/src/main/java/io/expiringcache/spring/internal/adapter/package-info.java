/** Spring's {@code Cache} and {@code CacheManager} over our caches. */
@NullMarked
package io.expiringcache.spring.internal.adapter;

import org.jspecify.annotations.NullMarked;
