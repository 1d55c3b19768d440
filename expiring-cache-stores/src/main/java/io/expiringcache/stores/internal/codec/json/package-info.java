/** Plain data as JSON. Not supported API. */
@NullMarked
package io.expiringcache.stores.internal.codec.json;

import org.jspecify.annotations.NullMarked;
