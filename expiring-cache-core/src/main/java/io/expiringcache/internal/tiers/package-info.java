/** Keeps memory and the store in step. */
@NullMarked
package io.expiringcache.internal.tiers;

import org.jspecify.annotations.NullMarked;
