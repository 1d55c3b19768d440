/** One limit in bytes for many caches, and the choice of each one's share. */
@NullMarked
package io.expiringcache.internal.budget;

import org.jspecify.annotations.NullMarked;
