/** Turns Spring's and Kotlin's nulls and keys into what the core holds. */
@NullMarked
package io.expiringcache.spring.internal.conversion;

import org.jspecify.annotations.NullMarked;
