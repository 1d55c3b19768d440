/** Reads and checks the {@code expiring-cache} settings. */
@NullMarked
package io.expiringcache.spring.internal.settings;

import org.jspecify.annotations.NullMarked;
