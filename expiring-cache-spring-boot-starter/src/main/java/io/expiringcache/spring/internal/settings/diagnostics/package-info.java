/** Finds mistakes in the settings, and says what to write instead. */
@NullMarked
package io.expiringcache.spring.internal.settings.diagnostics;

import org.jspecify.annotations.NullMarked;
