/** The check that a value comes back as it was. Not supported API. */
@NullMarked
package io.expiringcache.stores.internal.codec.verify;

import org.jspecify.annotations.NullMarked;
