/** A small shop whose prices change and whose back end is slow. */
@NullMarked
package io.expiringcache.demo;

import org.jspecify.annotations.NullMarked;
