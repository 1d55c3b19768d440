package io.expiringcache.spring.internal.manager;

import io.expiringcache.CacheBuilder;
import io.expiringcache.RemovalListener;
import io.expiringcache.Ticker;
import io.expiringcache.spring.ExpiringCacheCustomizer;
import io.expiringcache.spring.JsonCodecCustomizer;
import io.expiringcache.spring.internal.conversion.NullValues;
import io.expiringcache.stores.JsonCodec;
import java.util.List;
import java.util.Optional;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.autoconfigure.AutoConfigurationPackages;
import org.springframework.core.ResolvableType;
import org.springframework.core.task.TaskDecorator;

/**
 * Applies the application's ticker, listeners and customizers to a builder. They are looked up only
 * when a cache is built, so that they may themselves depend on the cache manager.
 */
public final class ApplicationBeans {
  private final ConfigurableListableBeanFactory beans;

  public ApplicationBeans(ConfigurableListableBeanFactory beans) {
    this.beans = beans;
  }

  void applyTo(String cacheName, CacheBuilder<Object, Object> builder) {
    beans.getBeanProvider(Ticker.class).ifAvailable(builder::ticker);
    for (String name : beans.getBeanNamesForType(RemovalListener.class)) {
      builder.removalListener(listener(name));
    }
    beans
        .getBeanProvider(ExpiringCacheCustomizer.class)
        .orderedStream()
        .forEach(customizer -> customizer.customize(cacheName, builder));
  }

  /** The bean class loader is the one that devtools replaces at each restart. */
  void applyTo(JsonCodec.Builder codec) {
    Optional.ofNullable(beans.getBeanClassLoader()).ifPresent(codec::classLoader);
    if (AutoConfigurationPackages.has(beans)) {
      AutoConfigurationPackages.get(beans).forEach(codec::allowPackage);
    }
    beans
        .getBeanProvider(JsonCodecCustomizer.class)
        .orderedStream()
        .forEach(customizer -> customizer.customize(codec));
  }

  List<TaskDecorator> taskDecorators() {
    return beans.getBeanProvider(TaskDecorator.class).orderedStream().toList();
  }

  /** A listener bean hears every cache, but only keys and values of the types that it declares. */
  @SuppressWarnings("unchecked") // The types are checked before each call.
  private RemovalListener<Object, Object> listener(String beanName) {
    RemovalListener<Object, Object> listener =
        (RemovalListener<Object, Object>) beans.getBean(beanName);
    ResolvableType type = ResolvableType.forClass(listener.getClass()).as(RemovalListener.class);
    if (type.hasUnresolvableGenerics() && beans.containsBeanDefinition(beanName)) {
      // A lambda's class has no type arguments, but the method that made it has.
      type = beans.getMergedBeanDefinition(beanName).getResolvableType().as(RemovalListener.class);
    }
    Class<?> keyType = type.getGeneric(0).toClass();
    Class<?> valueType = type.getGeneric(1).toClass();
    return (key, held, cause) -> {
      Object value = NullValues.fromCache(held);
      if (keyType.isInstance(key) && (value == null || valueType.isInstance(value))) {
        listener.onRemoval(key, value, cause);
      }
    };
  }
}
