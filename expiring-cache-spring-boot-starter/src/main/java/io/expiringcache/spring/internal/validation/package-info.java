/** Checks the cache annotations at start-up. */
@NullMarked
package io.expiringcache.spring.internal.validation;

import org.jspecify.annotations.NullMarked;
