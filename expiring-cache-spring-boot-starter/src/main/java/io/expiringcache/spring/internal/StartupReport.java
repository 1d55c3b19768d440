package io.expiringcache.spring.internal;

import io.expiringcache.internal.support.FailureLog;
import io.expiringcache.spring.internal.adapter.ExpiringCacheManager;
import io.expiringcache.spring.internal.manager.ConfiguredStores;
import io.expiringcache.spring.internal.settings.Settings;
import io.expiringcache.spring.internal.validation.BeanMethods;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.cache.interceptor.CacheAspectSupport;
import org.springframework.core.env.Environment;
import org.springframework.util.ClassUtils;

/** Says at start-up whether the provider is active, and what of the application has no effect. */
public final class StartupReport implements SmartInitializingSingleton {
  private static final Log LOG = LogFactory.getLog(StartupReport.class);

  /** Beans that only Boot's own providers read, by their types' names in Boot 3 and 4. */
  private static final Pattern FOR_OTHER_PROVIDERS =
      Pattern.compile(
          "org\\.springframework\\.cache\\.Cache"
              + "|org\\.springframework\\.boot\\.(autoconfigure\\.cache|cache\\.autoconfigure)\\.\\w+Customizer"
              + "|org\\.springframework\\.data\\.redis\\.cache\\.RedisCacheConfiguration"
              + "|com\\.github\\.benmanes\\.caffeine\\.cache\\.Caffeine(Spec)?"
              + "|javax\\.cache\\.configuration\\.Configuration");

  private final ConfigurableListableBeanFactory beans;
  private final Environment environment;

  public StartupReport(ConfigurableListableBeanFactory beans, Environment environment) {
    this.beans = beans;
    this.environment = environment;
  }

  @Override
  public void afterSingletonsInstantiated() {
    JacksonPrecedence.warnIfChanged(beans.getBeanClassLoader());
    ConfiguredStores stores = beans.getBeanProvider(ConfiguredStores.class).getIfAvailable();
    if (stores == null) {
      reportBackingOff();
    } else if (beans.getBeanNamesForType(ConfiguredStores.class).length > 0) {
      reportActive(stores);
    }
  }

  private void reportActive(ConfiguredStores stores) {
    boolean coexists = Conditions.coexists(environment);
    LOG.info(
        "Expiring Cache is active"
            + (coexists ? " as the bean " + ExpiringCacheManager.COEXISTING_NAME : "")
            + ". Stores: "
            + Stream.concat(Stream.of("memory"), stores.open().keySet().stream())
                .collect(Collectors.joining(", "))
            + ".");
    List<String> unused =
        coexists
            ? List.of()
            : Stream.of(beans.getBeanDefinitionNames()).filter(this::isUnused).toList();
    if (!unused.isEmpty()) {
      warn(
          "These beans are for Boot's other cache providers, and have no effect on Expiring Cache: "
              + String.join(", ", unused)
              + ". Move what they set to expiring-cache.caches, or set expiring-cache.coexist to"
              + " true to keep Boot's cache manager as well.");
    }
    if (beans.getBeanProvider(CacheAspectSupport.class).stream().findAny().isEmpty()) {
      List<String> methods = BeanMethods.withOwnAnnotations(beans);
      if (!methods.isEmpty()) {
        warn(
            "The cache annotations on "
                + String.join(", ", methods)
                + " have no effect, because expiring-cache.enable-caching is false. Remove that"
                + " setting, or add @EnableCaching.");
      }
    }
  }

  /** One that the application injects somewhere has its own use. */
  private boolean isUnused(String bean) {
    Class<?> type = beans.getBeanDefinition(bean).isAbstract() ? null : beans.getType(bean, false);
    return type != null
        && beans.getDependentBeans(bean).length == 0
        && Stream.concat(Stream.of(type), ClassUtils.getAllInterfacesForClassAsSet(type).stream())
            .anyMatch(each -> FOR_OTHER_PROVIDERS.matcher(each.getName()).matches());
  }

  private void reportBackingOff() {
    List<String> others = Conditions.otherProviders(beans, environment);
    String cause =
        "Expiring Cache is not active, because the application has "
            + String.join(" and ", others)
            + ".";
    List<String> unused = new ArrayList<>();
    // With caching switched off, as in tests, nothing is meant to have an effect.
    if (!Conditions.cacheType(environment).equalsIgnoreCase("none")) {
      Settings.writtenProperties(environment).stream()
          .filter(name -> !name.matches("(?i).*(enabled|enable.?caching|coexist)"))
          .forEach(unused::add);
      BeanMethods.withOwnAnnotations(beans)
          .forEach(method -> unused.add("its annotations on " + method));
    }
    if (unused.isEmpty()) {
      LOG.info(FailureLog.oneLine(cause));
    } else {
      warn(
          cause
              + " So these have no effect: "
              + String.join(", ", unused)
              + ". Either remove "
              + (others.size() == 1 ? "that" : "those")
              + ", or set expiring-cache.coexist to true to use both.");
    }
  }

  private static void warn(String message) {
    LOG.warn(FailureLog.oneLine(message));
  }
}
