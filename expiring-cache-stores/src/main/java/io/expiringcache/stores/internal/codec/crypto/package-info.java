/** The encryption of records. Not supported API. */
@NullMarked
package io.expiringcache.stores.internal.codec.crypto;

import org.jspecify.annotations.NullMarked;
