package io.expiringcache.spring.internal.manager;

import static java.util.Objects.requireNonNull;

import io.expiringcache.spring.internal.settings.InvalidSettingException;
import java.util.List;
import java.util.Map;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.context.properties.source.ConfigurationPropertySources;
import org.springframework.boot.ssl.SslBundles;
import org.springframework.context.ApplicationContext;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.AnnotationConfigApplicationContext;
import org.springframework.core.env.AbstractEnvironment;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.MapPropertySource;
import org.springframework.util.ClassUtils;

/**
 * A Lettuce connection factory for an application that uses Jedis or Redisson. Boot's own
 * configuration makes it, so every spring.data.redis setting means what it usually does. It lives
 * in a context of its own, where the application's beans cannot be handed it.
 */
final class PrivateLettuce {
  private static final String PREFIX = "spring.data.redis.";
  private static final List<String> ADDRESSES =
      List.of("host", "port", "url", "cluster.nodes", "cluster.nodes[0]", "sentinel.master");

  /** The names on Boot 3 and on Boot 4, up to the words that they share. */
  private static final List<String> BOOT_CLASSES =
      List.of(
          "org.springframework.boot.autoconfigure.data.redis.Redis",
          "org.springframework.boot.data.redis.autoconfigure.DataRedis");

  private PrivateLettuce() {}

  static ConfigurableApplicationContext start(ApplicationContext application, Object otherFactory) {
    String situation =
        "A cache has store: redis or broadcast: true. The application reaches Redis through "
            + otherFactory.getClass().getSimpleName()
            + ", so the cache needs a Lettuce connection of its own";
    Class<?> configuration = bootClass("AutoConfiguration", application, situation);
    Object details =
        application
            .getBeanProvider(bootClass("ConnectionDetails", application, situation))
            .getIfUnique();
    boolean customDetails =
        details != null && !details.getClass().getSimpleName().startsWith("Properties");
    Binder settings = Binder.get(application.getEnvironment());
    if (!customDetails
        && ADDRESSES.stream()
            .noneMatch(name -> settings.bind(PREFIX + name, String.class).isBound())) {
      // Boot's default of localhost need not be where the other library was pointed.
      throw new InvalidSettingException(
          situation + ", and has no address for it.",
          "Set spring.data.redis.host and its credentials, or the settings for Sentinel or Cluster.");
    }
    var context = new AnnotationConfigApplicationContext();
    context.setClassLoader(application.getClassLoader());
    context.setEnvironment(withLettuce((ConfigurableEnvironment) application.getEnvironment()));
    if (customDetails) {
      context.getBeanFactory().registerSingleton("connectionDetails", requireNonNull(details));
    }
    application
        .getBeanProvider(SslBundles.class)
        .ifUnique(bundles -> context.getBeanFactory().registerSingleton("sslBundles", bundles));
    context.register(configuration);
    context.refresh();
    return context;
  }

  private static Class<?> bootClass(
      String ending, ApplicationContext application, String situation) {
    return BOOT_CLASSES.stream()
        .map(start -> start + ending)
        .filter(name -> ClassUtils.isPresent(name, application.getClassLoader()))
        .findFirst()
        .map(name -> ClassUtils.resolveClassName(name, application.getClassLoader()))
        .orElseThrow(
            () ->
                new InvalidSettingException(
                    situation + ".", "Add spring-boot-starter-data-redis."));
  }

  private static ConfigurableEnvironment withLettuce(ConfigurableEnvironment original) {
    ConfigurableEnvironment copy = new AbstractEnvironment() {};
    copy.getPropertySources()
        .addLast(new MapPropertySource("lettuce", Map.of(PREFIX + "client-type", "lettuce")));
    original.getPropertySources().stream()
        .filter(
            source -> !ConfigurationPropertySources.isAttachedConfigurationPropertySource(source))
        .forEach(copy.getPropertySources()::addLast);
    ConfigurationPropertySources.attach(copy);
    return copy;
  }
}
