/** The table of entries, and the one path by which it changes. */
@NullMarked
package io.expiringcache.internal.memory;

import org.jspecify.annotations.NullMarked;
