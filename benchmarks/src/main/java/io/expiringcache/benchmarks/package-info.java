/** Measures this cache beside its peers, in one run. */
@NullMarked
package io.expiringcache.benchmarks;

import org.jspecify.annotations.NullMarked;
