package io.expiringcache.spring.internal;

import static java.util.Objects.requireNonNull;

import io.expiringcache.spring.internal.manager.ConfiguredCaches;
import io.expiringcache.spring.internal.settings.Settings;
import io.expiringcache.spring.internal.settings.declared.DeclaredGlobalSettings;
import io.expiringcache.spring.internal.settings.declared.Setting;
import java.util.List;
import java.util.stream.Stream;
import org.apache.commons.logging.LogFactory;
import org.springframework.beans.factory.BeanFactoryUtils;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.beans.factory.support.AbstractBeanDefinition;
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

  static boolean coexists(Environment environment) {
    return Settings.isOn(environment, DeclaredGlobalSettings.COEXIST);
  }

  /** The application has no other provider, or wants ours beside it. */
  static final class ProviderWanted extends SpringBootCondition implements ConfigurationCondition {
    @Override
    public ConfigurationPhase getConfigurationPhase() {
      return ConfigurationPhase.REGISTER_BEAN;
    }

    @Override
    public ConditionOutcome getMatchOutcome(
        ConditionContext context, AnnotatedTypeMetadata metadata) {
      ConfigurableListableBeanFactory beans = requireNonNull(context.getBeanFactory());
      if (cacheType(context).equalsIgnoreCase("none")) {
        return ConditionOutcome.noMatch("spring.cache.type is none");
      } else if (coexists(context.getEnvironment())) {
        return outcome(
            !hasBean(beans, ConfiguredCaches.class),
            "a parent context",
            "has no caches",
            "has them");
      }
      List<String> others = otherProviders(beans, context.getEnvironment());
      return outcome(others.isEmpty(), "the application has", "no other provider", "" + others);
    }
  }

  private static boolean hasBean(ListableBeanFactory beans, Class<?> type) {
    return BeanFactoryUtils.beanNamesForTypeIncludingAncestors(beans, type, true, false).length > 0;
  }

  /** What the starter backs off for, in the words of a message. */
  static List<String> otherProviders(
      ConfigurableListableBeanFactory beans, Environment environment) {
    if (!cacheType(environment).isEmpty()) {
      return List.of("spring.cache.type=" + cacheType(environment));
    }
    Stream<String> managers =
        Stream.of(
                BeanFactoryUtils.beanNamesForTypeIncludingAncestors(
                    beans, CacheManager.class, true, false))
            // As in Boot's own conditions, one that is only ever injected by name does not count.
            .filter(
                name ->
                    !beans.containsBeanDefinition(name)
                        || (beans.getBeanDefinition(name).isAutowireCandidate()
                            && !(beans.getBeanDefinition(name) instanceof AbstractBeanDefinition own
                                && !own.isDefaultCandidate())))
            .map(name -> "the CacheManager bean '" + name + "'");
    return Stream.concat(
            managers,
            beans.containsBean("cacheResolver")
                ? Stream.of("the bean 'cacheResolver'")
                : Stream.empty())
        .toList();
  }

  /** Ours is to be made beside the application's other managers. */
  static final class Coexisting extends SpringBootCondition {
    @Override
    public ConditionOutcome getMatchOutcome(
        ConditionContext context, AnnotatedTypeMetadata metadata) {
      return outcome(
          coexists(context.getEnvironment()), "expiring-cache.coexist is", "true", "false");
    }
  }

  /** Ours is to be the application's only manager. */
  static final class Alone extends SpringBootCondition {
    @Override
    public ConditionOutcome getMatchOutcome(
        ConditionContext context, AnnotatedTypeMetadata metadata) {
      return outcome(
          !coexists(context.getEnvironment()), "expiring-cache.coexist is", "false", "true");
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
              || coexists(context.getEnvironment())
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
