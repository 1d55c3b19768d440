/** Evaluates the annotations' expressions with Spring's own SpEL, at less cost for each call. */
@NullMarked
package io.expiringcache.spring.internal.expression;

import org.jspecify.annotations.NullMarked;
