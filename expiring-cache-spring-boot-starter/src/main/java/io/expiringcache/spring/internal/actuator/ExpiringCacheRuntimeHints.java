package io.expiringcache.spring.internal.actuator;

import static java.util.Objects.requireNonNull;

import io.expiringcache.spring.internal.expression.InterpretedExpression;
import io.expiringcache.spring.internal.lifecycle.SweepSchedule;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.aot.hint.ExecutableMode;
import org.springframework.aot.hint.MemberCategory;
import org.springframework.aot.hint.RuntimeHints;
import org.springframework.aot.hint.RuntimeHintsRegistrar;
import org.springframework.aot.hint.TypeReference;
import org.springframework.cache.interceptor.SimpleKey;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;

/**
 * What the starter reaches by reflection or as a resource, and Spring's AOT processing cannot see.
 * An application must add hints for the classes that it stores.
 */
final class ExpiringCacheRuntimeHints implements RuntimeHintsRegistrar {

  @Override
  public void registerHints(RuntimeHints hints, @Nullable ClassLoader classLoader) {
    hints
        .resources()
        .registerPattern(DashboardEndpoint.OWN + "*")
        .registerPattern(DashboardEndpoint.CHARTS + "*");
    hints
        .reflection()
        .registerField(requireNonNull(ReflectionUtils.findField(SimpleKey.class, "params")))
        .registerMethod(
            ClassUtils.getMethod(SweepSchedule.Sweeper.class, "sweep"), ExecutableMode.INVOKE)
        .registerType(
            TypeReference.of("io.expiringcache.spring.internal.RedisHealthDefault$Group"),
            MemberCategory.INVOKE_DECLARED_CONSTRUCTORS)
        .registerType(
            TypeReference.of(InterpretedExpression.ROOT),
            MemberCategory.INVOKE_PUBLIC_CONSTRUCTORS,
            MemberCategory.INVOKE_PUBLIC_METHODS)
        .registerTypeIfPresent(
            classLoader,
            "org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory",
            type ->
                type.withMethod("isStaticMasterReplicaAware", List.of(), ExecutableMode.INVOKE));
  }
}
