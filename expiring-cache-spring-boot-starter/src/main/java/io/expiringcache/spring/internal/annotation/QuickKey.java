package io.expiringcache.spring.internal.annotation;

import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.interceptor.SimpleKeyGenerator;
import org.springframework.util.ClassUtils;
import org.springframework.util.StringUtils;

/**
 * Makes the key that Spring would, without its expression machinery. It returns null wherever it is
 * not sure, and the call then goes to Spring's own code, which also reports any error.
 */
interface QuickKey {
  /** A parameter, then properties. SpEL's reserved variables and odd capitals are left out. */
  Pattern PATH =
      Pattern.compile("#(?!(?:root|this|result)\\b)([A-Za-z_]\\w*)((?:\\.[a-z](?![A-Z])\\w*)*)");

  @Nullable Object of(Object[] arguments);

  /** Returns null for an expression that it does not understand. */
  static @Nullable QuickKey parse(String expression, AnnotatedMethod method) {
    if (expression.isBlank()) {
      return SimpleKeyGenerator::generateKey;
    }
    Matcher path = PATH.matcher(expression.strip());
    int index = path.matches() ? method.parameterIndex(path.group(1)) : -1;
    if (index < 0) {
      return null;
    }
    QuickKey key = arguments -> arguments[index];
    for (String property : StringUtils.tokenizeToStringArray(path.group(2), ".")) {
      key = new Property(key, property);
    }
    return key;
  }

  /** A getter or a record's component, of the value's own class as in SpEL. */
  final class Property implements QuickKey {
    private final Map<Class<?>, Optional<Method>> getters = new ConcurrentHashMap<>();
    private final QuickKey owner;
    private final String name;

    private Property(QuickKey owner, String name) {
      this.owner = owner;
      this.name = name;
    }

    @Override
    public @Nullable Object of(Object[] arguments) {
      Object target = owner.of(arguments);
      if (target == null || target instanceof Class<?>) {
        return null;
      }
      Optional<Method> getter = getters.get(target.getClass());
      if (getter == null) {
        getter = getters.computeIfAbsent(target.getClass(), this::findGetter);
      }
      try {
        return getter.isPresent() ? getter.get().invoke(target) : null;
      } catch (ReflectiveOperationException e) {
        return null;
      }
    }

    private Optional<Method> findGetter(Class<?> type) {
      String suffix = StringUtils.capitalize(name);
      return publicMethod(type, "get" + suffix)
          .or(
              () ->
                  type.isRecord() && publicMethod(type, "is" + suffix).isEmpty()
                      ? publicMethod(type, name)
                      : Optional.empty())
          .filter(getter -> !Modifier.isStatic(getter.getModifiers()) && getter.trySetAccessible());
    }

    private static Optional<Method> publicMethod(Class<?> type, String name) {
      return Optional.ofNullable(ClassUtils.getMethodIfAvailable(type, name));
    }
  }
}
