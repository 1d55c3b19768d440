/** Which settings exist: their names, types and defaults, and how their values are applied. */
@NullMarked
package io.expiringcache.spring.internal.settings.declared;

import org.jspecify.annotations.NullMarked;
