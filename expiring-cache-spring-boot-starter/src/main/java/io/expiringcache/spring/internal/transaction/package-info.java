/** Holds changes to the caches back until their transaction ends. */
@NullMarked
package io.expiringcache.spring.internal.transaction;

import org.jspecify.annotations.NullMarked;
