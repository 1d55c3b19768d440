/** Chooses which entry leaves a full cache. */
@NullMarked
package io.expiringcache.internal.eviction;

import org.jspecify.annotations.NullMarked;
