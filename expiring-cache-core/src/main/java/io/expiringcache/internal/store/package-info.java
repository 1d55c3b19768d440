/** What the core needs of a place outside the heap. */
@NullMarked
package io.expiringcache.internal.store;

import org.jspecify.annotations.NullMarked;
