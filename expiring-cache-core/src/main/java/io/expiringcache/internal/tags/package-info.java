/** Which entries have which tags, and which tags have been invalidated. */
@NullMarked
package io.expiringcache.internal.tags;

import org.jspecify.annotations.NullMarked;
