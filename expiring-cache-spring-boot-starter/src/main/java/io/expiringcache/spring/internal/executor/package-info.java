/** Carries a plan out for one call: invalidate, read, invoke, save, invalidate. */
@NullMarked
package io.expiringcache.spring.internal.executor;

import org.jspecify.annotations.NullMarked;
