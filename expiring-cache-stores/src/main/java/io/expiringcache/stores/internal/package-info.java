/** What the stores share. Not supported API. */
@NullMarked
package io.expiringcache.stores.internal;

import org.jspecify.annotations.NullMarked;
