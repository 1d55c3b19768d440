/**
 * The way into the core for this project's other modules, beside the public API. It is not for
 * applications, and may change in any release.
 */
@NullMarked
package io.expiringcache.internal.spi;

import org.jspecify.annotations.NullMarked;
