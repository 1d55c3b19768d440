/** The SQLite file. Not supported API. */
@NullMarked
package io.expiringcache.stores.internal.disk;

import org.jspecify.annotations.NullMarked;
