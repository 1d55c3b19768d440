/** The right to save a loaded value, which an invalidation revokes. */
@NullMarked
package io.expiringcache.internal.claims;

import org.jspecify.annotations.NullMarked;
