/** Estimates what a cache would do at other sizes and under other policies. */
@NullMarked
package io.expiringcache.internal.advice;

import org.jspecify.annotations.NullMarked;
