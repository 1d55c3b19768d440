/** What a cache holds for each key. An entry's class follows the features that it needs. */
@NullMarked
package io.expiringcache.internal.entry;

import org.jspecify.annotations.NullMarked;
