/** Counts what a cache does. */
@NullMarked
package io.expiringcache.internal.stats;

import org.jspecify.annotations.NullMarked;
