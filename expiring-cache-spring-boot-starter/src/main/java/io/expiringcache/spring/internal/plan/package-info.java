/** Compiles a method's cache annotations, once, into the operations that its calls carry out. */
@NullMarked
package io.expiringcache.spring.internal.plan;

import org.jspecify.annotations.NullMarked;
