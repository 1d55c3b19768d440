/** What a store holds for an entry: its value, times and tags. Not supported API. */
@NullMarked
package io.expiringcache.stores.internal.codec.records;

import org.jspecify.annotations.NullMarked;
