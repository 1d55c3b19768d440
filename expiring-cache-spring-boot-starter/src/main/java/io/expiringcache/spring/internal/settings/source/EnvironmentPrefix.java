package io.expiringcache.spring.internal.settings.source;

import java.lang.reflect.Method;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.springframework.aot.hint.ExecutableMode;
import org.springframework.aot.hint.RuntimeHints;
import org.springframework.aot.hint.RuntimeHintsRegistrar;
import org.springframework.boot.origin.OriginLookup;
import org.springframework.core.env.PropertySource;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;
import org.springframework.util.StringUtils;

/** Asks a source for its prefix, by reflection, since the method moved between Boot 3 and 4. */
public final class EnvironmentPrefix implements RuntimeHintsRegistrar {
  private static final String OWNER_4 = "org.springframework.boot.env.PropertySourceInfo";
  private static final ClassLoader BOOT = OriginLookup.class.getClassLoader();
  private static final Method GET_PREFIX =
      ClassUtils.getMethod(
          ClassUtils.isPresent(OWNER_4, BOOT)
              ? ClassUtils.resolveClassName(OWNER_4, BOOT)
              : OriginLookup.class,
          "getPrefix");

  static Optional<String> of(PropertySource<?> source) {
    return GET_PREFIX.getDeclaringClass().isInstance(source)
        ? Optional.ofNullable((String) ReflectionUtils.invokeMethod(GET_PREFIX, source))
            .filter(StringUtils::hasText)
        : Optional.empty();
  }

  @Override
  public void registerHints(RuntimeHints hints, @Nullable ClassLoader classLoader) {
    hints.reflection().registerMethod(GET_PREFIX, ExecutableMode.INVOKE);
  }
}
