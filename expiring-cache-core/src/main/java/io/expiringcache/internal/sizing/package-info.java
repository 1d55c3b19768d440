/** Estimates how much of the heap an object keeps alive. It knows nothing of caches. */
@NullMarked
package io.expiringcache.internal.sizing;

import org.jspecify.annotations.NullMarked;
