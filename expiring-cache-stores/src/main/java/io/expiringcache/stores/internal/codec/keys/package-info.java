/** Keys as text. Not supported API. */
@NullMarked
package io.expiringcache.stores.internal.codec.keys;

import org.jspecify.annotations.NullMarked;
