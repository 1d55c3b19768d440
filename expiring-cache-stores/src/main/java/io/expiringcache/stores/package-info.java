/** Places for entries outside the heap, and the codec that writes them there. */
@NullMarked
package io.expiringcache.stores;

import org.jspecify.annotations.NullMarked;
