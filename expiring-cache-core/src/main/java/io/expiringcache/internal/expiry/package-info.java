/** Decides whether an entry is fresh, and finds those that are not. */
@NullMarked
package io.expiringcache.internal.expiry;

import org.jspecify.annotations.NullMarked;
