/** Java serialization, with limits, for the values that are not plain data. Not supported API. */
@NullMarked
package io.expiringcache.stores.internal.codec.serial;

import org.jspecify.annotations.NullMarked;
