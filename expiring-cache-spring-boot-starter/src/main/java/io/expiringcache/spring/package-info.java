/** What an application sees of the Spring Boot starter. */
@NullMarked
package io.expiringcache.spring;

import org.jspecify.annotations.NullMarked;
