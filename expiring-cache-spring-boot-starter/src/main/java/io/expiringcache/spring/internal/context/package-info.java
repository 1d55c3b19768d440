/** What a caller's thread knows, and how that follows a load to another thread. */
@NullMarked
package io.expiringcache.spring.internal.context;

import org.jspecify.annotations.NullMarked;
