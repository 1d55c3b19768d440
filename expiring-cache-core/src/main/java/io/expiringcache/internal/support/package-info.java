/** Small tools that know nothing of caches. */
@NullMarked
package io.expiringcache.internal.support;

import org.jspecify.annotations.NullMarked;
