/** Finds the properties that may give a setting its value, through Boot's binder. */
@NullMarked
package io.expiringcache.spring.internal.settings.source;

import org.jspecify.annotations.NullMarked;
