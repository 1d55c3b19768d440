package io.expiringcache.spring.internal;

import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.cache.interceptor.CacheAspectSupport;
import org.springframework.context.annotation.Conditional;
import org.springframework.context.annotation.Configuration;

/** Turns on Spring's annotations where the application has not, so that its own attributes win. */
@Configuration(proxyBeanMethods = false)
@ConditionalOnMissingBean(CacheAspectSupport.class)
@Conditional(Conditions.AnnotationsWanted.class)
@EnableCaching
public final class EnableCachingConfiguration {}
