/** Warms the caches up, sweeps them, follows changes of their settings, and closes them. */
@NullMarked
package io.expiringcache.spring.internal.lifecycle;

import org.jspecify.annotations.NullMarked;
