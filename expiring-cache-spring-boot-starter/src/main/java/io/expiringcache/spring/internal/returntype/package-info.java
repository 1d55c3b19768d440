/** How a method delivers its value: at once, or through a future or a publisher. */
@NullMarked
package io.expiringcache.spring.internal.returntype;

import org.jspecify.annotations.NullMarked;
