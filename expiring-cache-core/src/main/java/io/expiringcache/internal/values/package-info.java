/** How a cache holds its values: as copies, or softly. */
@NullMarked
package io.expiringcache.internal.values;

import org.jspecify.annotations.NullMarked;
