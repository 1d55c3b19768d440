/** Serves annotated methods: fast hits, safe misses, and this project's own annotations. */
@NullMarked
package io.expiringcache.spring.internal.annotation;

import org.jspecify.annotations.NullMarked;
