/** The starter's wiring. Nothing in or under this package is supported API. */
@NullMarked
package io.expiringcache.spring.internal;

import org.jspecify.annotations.NullMarked;
