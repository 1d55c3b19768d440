package io.expiringcache.spring.internal.returntype;

import io.expiringcache.spring.internal.context.ReactorSupport;
import java.lang.reflect.Method;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.interceptor.CacheAspectSupport;
import org.springframework.core.KotlinDetector;
import org.springframework.core.ReactiveAdapter;
import org.springframework.core.ReactiveAdapterRegistry;
import org.springframework.core.ResolvableType;
import org.springframework.core.SpringProperties;

/** Tells which kind of result a method has, by Spring's rules. */
public final class ReturnTypes {
  public static final ReturnType PLAIN = new ReturnType() {};

  private static final ReturnType FUTURE = new FutureType();

  private static final ReturnType OPTIONAL =
      new ReturnType() {
        @Override
        public ResolvableType valueType(ResolvableType declared) {
          return declared.getGeneric(0);
        }

        @Override
        public Object wrap(@Nullable Object value) {
          return value instanceof Optional<?> ? value : Optional.ofNullable(value);
        }
      };

  private static final ClassValue<ReturnType> BY_CLASS =
      new ClassValue<>() {
        @Override
        protected ReturnType computeValue(Class<?> type) {
          if (CompletableFuture.class.isAssignableFrom(type) || type == CompletionStage.class) {
            return FUTURE;
          }
          ReactiveAdapter adapter =
              ReactorSupport.PRESENT
                  ? ReactiveAdapterRegistry.getSharedInstance().getAdapter(type)
                  : null;
          return adapter == null ? PLAIN : PublisherType.of(adapter);
        }
      };

  private ReturnTypes() {}

  public static ReturnType of(Method method) {
    if (ReactorSupport.PRESENT && KotlinDetector.isSuspendingFunction(method)) {
      return PublisherType.ofSuspending(declaredType(method, method.getDeclaringClass()).toClass());
    }
    return method.getReturnType() == Optional.class ? OPTIONAL : of(method.getReturnType());
  }

  /** Spring also waits for an asynchronous result that the method does not declare. */
  public static ReturnType ofResult(@Nullable Object returned) {
    return returned == null ? PLAIN : of(returned.getClass());
  }

  /** Spring can be told to cache a publisher itself, as it would any other object. */
  private static ReturnType of(Class<?> type) {
    ReturnType found = BY_CLASS.get(type);
    return found.isLazy()
            && SpringProperties.getFlag(CacheAspectSupport.IGNORE_REACTIVESTREAMS_PROPERTY_NAME)
        ? PLAIN
        : found;
  }

  /** A suspend method's is in its last parameter, a {@code Continuation<? super T>}. */
  public static ResolvableType declaredType(Method method, Class<?> owner) {
    return KotlinDetector.isSuspendingFunction(method)
        ? ResolvableType.forMethodParameter(method, method.getParameterCount() - 1, owner)
            .getGeneric(0)
        : ResolvableType.forMethodReturnType(method, owner);
  }
}
