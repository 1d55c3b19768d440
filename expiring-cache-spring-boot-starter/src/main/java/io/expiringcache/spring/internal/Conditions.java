package io.expiringcache.spring.internal;

import static java.util.Objects.requireNonNull;

import io.expiringcache.spring.internal.settings.DeclaredGlobalSettings;
import io.expiringcache.spring.internal.settings.Setting;
import io.expiringcache.spring.internal.settings.Settings;
import org.apache.commons.logging.LogFactory;
import org.springframework.boot.autoconfigure.condition.ConditionOutcome;
import org.springframework.boot.autoconfigure.condition.SpringBootCondition;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.cache.CacheManager;
import org.springframework.context.annotation.ConditionContext;
import org.springframework.context.annotation.ConfigurationCondition;
import org.springframework.core.env.Environment;
import org.springframework.core.type.AnnotatedTypeMetadata;
import org.springframework.util.ClassUtils;

/** When each part of the starter applies. */
public final class Conditions {
  private Conditions() {}

  private static String cacheType(ConditionContext context) {
    return cacheType(context.getEnvironment());
  }

  /** Returns the empty string if it is not set. */
  static String cacheType(Environment environment) {
    return Binder.get(environment).bind("spring.cache.type", String.class).orElse("").strip();
  }

  private static boolean isOn(ConditionContext context, Setting<Boolean> flag) {
    return Settings.isOn(context.getEnvironment(), flag);
  }

  private static ConditionOutcome outcome(boolean match, String subject, String yes, String no) {
    return new ConditionOutcome(match, subject + " " + (match ? yes : no));
  }

  /** The starter is not switched off. */
  public static final class Enabled extends SpringBootCondition {
    @Override
    public ConditionOutcome getMatchOutcome(
        ConditionContext context, AnnotatedTypeMetadata metadata) {
      return outcome(
          isOn(context, DeclaredGlobalSettings.ENABLED),
          "expiring-cache.enabled is",
          "true",
          "false");
    }
  }

  /** The application has not asked Boot for another provider. */
  static final class NoCacheType extends SpringBootCondition {
    @Override
    public ConditionOutcome getMatchOutcome(
        ConditionContext context, AnnotatedTypeMetadata metadata) {
      return outcome(cacheType(context).isEmpty(), "spring.cache.type is", "not set", "set");
    }
  }

  /** Caching is switched off, rather than handed to a provider that turned out to be missing. */
  static final class SwitchedOff extends SpringBootCondition {
    @Override
    public ConditionOutcome getMatchOutcome(
        ConditionContext context, AnnotatedTypeMetadata metadata) {
      String type = cacheType(context);
      boolean off =
          type.equalsIgnoreCase("none")
              || (type.isEmpty() && !isOn(context, DeclaredGlobalSettings.ENABLED));
      return outcome(off, "caching is", "switched off", "not switched off");
    }
  }

  /** Annotations are wanted, and there will be a manager for them: without one, start-up fails. */
  static final class AnnotationsWanted extends SpringBootCondition
      implements ConfigurationCondition {
    @Override
    public ConfigurationPhase getConfigurationPhase() {
      return ConfigurationPhase.REGISTER_BEAN;
    }

    @Override
    public ConditionOutcome getMatchOutcome(
        ConditionContext context, AnnotatedTypeMetadata metadata) {
      if (!isOn(context, DeclaredGlobalSettings.ENABLE_CACHING)) {
        return ConditionOutcome.noMatch("expiring-cache.enable-caching is false");
      }
      String type = cacheType(context);
      boolean managed =
          type.isEmpty()
              || type.equalsIgnoreCase("none")
              || ClassUtils.isPresent(BootClasses.CACHE_3, context.getClassLoader())
              || ClassUtils.isPresent(BootClasses.CACHE_4, context.getClassLoader())
              || requireNonNull(context.getBeanFactory())
                      .getBeanNamesForType(CacheManager.class, true, false)
                      .length
                  > 0;
      if (!managed) {
        LogFactory.getLog(Conditions.class)
            .warn(
                "Nothing is cached: spring.cache.type is set, but Boot's providers are missing."
                    + " Remove the setting to use Expiring Cache, or add spring-boot-starter-cache.");
      }
      return outcome(managed, "a CacheManager", "is expected", "is not expected");
    }
  }
}
