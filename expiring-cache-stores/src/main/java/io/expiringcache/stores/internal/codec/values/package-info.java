/** Encodes or copies a whole value, in whichever way keeps it intact. Not supported API. */
@NullMarked
package io.expiringcache.stores.internal.codec.values;

import org.jspecify.annotations.NullMarked;
