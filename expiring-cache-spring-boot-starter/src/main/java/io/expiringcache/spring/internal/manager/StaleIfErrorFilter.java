package io.expiringcache.spring.internal.manager;

import io.expiringcache.internal.support.Failures;
import java.lang.reflect.Method;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletionException;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.interceptor.CacheOperationInvoker.ThrowableWrapper;
import org.springframework.core.annotation.MergedAnnotations;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;

/**
 * Tells a source that is down from one that has answered no. A stale value must not hide a lost
 * permission or a deleted row, so security exceptions and most 4xx statuses reach the caller.
 *
 * <p>Libraries are known by their classes' names, so that none of them is needed.
 *
 * @param include if there are any, a stale value is served for these exceptions only
 * @param exclude it is never served for these
 */
public record StaleIfErrorFilter(List<Class<?>> include, List<Class<?>> exclude)
    implements Predicate<Throwable> {

  private static final Set<String> SECURITY =
      Set.of(
          "java.lang.SecurityException",
          "org.springframework.security.access.AccessDeniedException",
          "org.springframework.security.core.AuthenticationException",
          "org.springframework.security.oauth2.core.OAuth2AuthorizationException",
          "org.apache.shiro.ShiroException");

  /** For each exception that carries an HTTP status, the methods that lead to its number. */
  private static final Map<String, List<String>> STATUS =
      Map.of(
          "org.springframework.web.ErrorResponse", List.of("getStatusCode", "value"),
          "org.springframework.web.client.RestClientResponseException",
              List.of("getStatusCode", "value"),
          "org.springframework.web.reactive.function.client.WebClientResponseException",
              List.of("getStatusCode", "value"),
          "feign.FeignException", List.of("status"),
          "jakarta.ws.rs.WebApplicationException", List.of("getResponse", "getStatus"));

  private static final String RESPONSE_STATUS =
      "org.springframework.web.bind.annotation.ResponseStatus";
  private static final int REQUEST_TIMEOUT = 408;
  private static final int TOO_MANY_REQUESTS = 429;

  /** Of a failure and its causes, the outermost that is included or is a refusal decides. */
  @Override
  public boolean test(Throwable thrown) {
    List<Throwable> chain =
        Failures.withCauses(thrown)
            .dropWhile(
                each -> each instanceof ThrowableWrapper || each instanceof CompletionException)
            .toList();
    if (chain.stream().anyMatch(each -> isAnyOf(exclude, each))) {
      return false;
    }
    for (Throwable each : chain) {
      if (isAnyOf(include, each)) {
        return true;
      } else if (isRefusal(each)) {
        return false;
      }
    }
    return include.isEmpty();
  }

  private static boolean isAnyOf(List<Class<?>> types, Throwable failure) {
    return types.stream().anyMatch(type -> type.isInstance(failure));
  }

  public static boolean isRefusal(Throwable failure) {
    int status = statusOf(failure);
    return typeNames(failure).anyMatch(SECURITY::contains)
        || (status / 100 == 4 && status != REQUEST_TIMEOUT && status != TOO_MANY_REQUESTS);
  }

  /** Returns 0 if it has none. */
  private static int statusOf(Throwable failure) {
    Object status =
        typeNames(failure)
            .flatMap(name -> Stream.ofNullable(STATUS.get(name)))
            .findFirst()
            .map(path -> follow(failure, path))
            .or(
                () ->
                    MergedAnnotations.from(
                            failure.getClass(), MergedAnnotations.SearchStrategy.TYPE_HIERARCHY)
                        .get(RESPONSE_STATUS)
                        .getValue("code")
                        .map(code -> follow(code, List.of("value"))))
            .orElse(0);
    return status instanceof Integer number ? number : 0;
  }

  private static Stream<String> typeNames(Throwable failure) {
    return Stream.concat(
            Stream.<Class<?>>iterate(failure.getClass(), Objects::nonNull, Class::getSuperclass),
            ClassUtils.getAllInterfacesAsSet(failure).stream())
        .map(Class::getName);
  }

  private static @Nullable Object follow(Object start, List<String> methods) {
    Object value = start;
    for (String name : methods) {
      Method method = value == null ? null : ReflectionUtils.findMethod(value.getClass(), name);
      if (method == null || !method.trySetAccessible()) {
        return null;
      }
      value = ReflectionUtils.invokeMethod(method, value);
    }
    return value;
  }
}
