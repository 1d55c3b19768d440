/** Joins the mechanisms into a cache. Nothing in or under this package is supported API. */
@NullMarked
package io.expiringcache.internal;

import org.jspecify.annotations.NullMarked;
