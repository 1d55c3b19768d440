/** Takes the place of Spring's cache interceptor in the advice chain. */
@NullMarked
package io.expiringcache.spring.internal.interceptor;

import org.jspecify.annotations.NullMarked;
