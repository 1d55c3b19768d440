package io.expiringcache.spring.internal.plan;

import io.expiringcache.Ttl;
import io.expiringcache.internal.spi.Tags;
import io.expiringcache.spring.internal.adapter.SpringCache;
import io.expiringcache.spring.internal.conversion.NullValues;
import io.expiringcache.spring.internal.expression.ExpressionRoot;
import io.expiringcache.spring.internal.returntype.ReturnType;
import org.jspecify.annotations.Nullable;

/** What a method's annotations and signature say of the values that it caches. */
public record ResultRules(
    ReturnType returnType, MethodTtl ttl, @Nullable MethodTags tags, ReturnTypeCheck typeCheck) {
  public Ttl ttlOf(Object held, SpringCache cache, ExpressionRoot call) {
    Object value = NullValues.fromCache(held);
    typeCheck.learnFrom(value);
    Ttl chosen = ttl.ttlOf(call, value, cache.getNativeCache().ttl());
    return cache.ttlOf(held, chosen, returnType.isEmpty(value));
  }

  /** Returns null if they cannot be told. */
  public @Nullable Tags tagsOf(Object held, ExpressionRoot call) {
    return tags == null ? Tags.none() : tags.tagsOf(call, NullValues.fromCache(held));
  }
}
