/**
 * Which classes may be stored, and how their objects are taken apart and made again. The packages
 * below build on this one. Not supported API.
 */
@NullMarked
package io.expiringcache.stores.internal.codec;

import org.jspecify.annotations.NullMarked;
