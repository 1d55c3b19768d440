package io.expiringcache.spring;

import io.expiringcache.internal.support.Failures;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import org.springframework.util.ReflectionUtils;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Lets one test cover methods of every return type. */
final class Results {
  private Results() {}

  static Object call(Object bean, String method, Object... arguments) {
    return await(start(bean, method, arguments));
  }

  /** Returns whatever the method returns, without waiting for it. */
  static Object start(Object bean, String name, Object... arguments) {
    Method method = ReflectionUtils.findMethod(bean.getClass(), name, (Class<?>[]) null);
    try {
      method.setAccessible(true);
      return method.invoke(bean, arguments);
    } catch (InvocationTargetException e) {
      throw Failures.<RuntimeException>rethrow(e.getCause());
    } catch (IllegalAccessException e) {
      throw new AssertionError(e);
    }
  }

  static Object await(Object result) {
    if (result instanceof Optional<?> optional) {
      return optional.orElse(null);
    } else if (result instanceof Flux<?> flux) {
      return await(flux.singleOrEmpty());
    } else if (result instanceof Mono<?> mono) {
      return await(mono.toFuture());
    } else if (result instanceof CompletableFuture<?> future) {
      try {
        return future.join();
      } catch (CompletionException e) {
        throw Failures.<RuntimeException>rethrow(e.getCause());
      }
    }
    return result;
  }
}
