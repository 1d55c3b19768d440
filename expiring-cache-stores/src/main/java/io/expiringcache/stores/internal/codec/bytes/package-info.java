/** An encoded value's bytes, their form, and the limit on their size. Not supported API. */
@NullMarked
package io.expiringcache.stores.internal.codec.bytes;

import org.jspecify.annotations.NullMarked;
