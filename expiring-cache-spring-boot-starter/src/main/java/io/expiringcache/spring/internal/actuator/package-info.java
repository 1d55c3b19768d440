/** Meters and endpoints. Loaded only where actuator is present. */
@NullMarked
package io.expiringcache.spring.internal.actuator;

import org.jspecify.annotations.NullMarked;
