/** Turns keys and values into text and back. Not supported API. */
@NullMarked
package io.expiringcache.stores.internal.codec;

import org.jspecify.annotations.NullMarked;
