/** Runs loaders, and shares each load among the callers that need it. */
@NullMarked
package io.expiringcache.internal.loading;

import org.jspecify.annotations.NullMarked;
