/** Builds the caches and their stores from the settings. */
@NullMarked
package io.expiringcache.spring.internal.manager;

import org.jspecify.annotations.NullMarked;
