package io.expiringcache.internal.sizing;

import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Where a walk stops: at objects that a value may refer to, but that live on without it. Libraries'
 * types are named as text, since none of them need be present.
 */
final class Boundaries {
  /** These and their subtypes. */
  private static final Set<String> SHARED_TYPES =
      Set.of(
          "java.lang.Boolean",
          "java.lang.Class",
          "java.lang.ClassLoader",
          "java.lang.Enum",
          "java.lang.Module",
          "java.lang.System$Logger",
          "java.lang.Thread",
          "java.lang.ThreadGroup",
          "java.lang.reflect.Member",
          "java.nio.charset.Charset",
          "java.nio.file.FileSystem",
          "java.sql.Connection",
          "java.time.Clock",
          "java.time.ZoneId",
          "java.time.chrono.Chronology",
          "java.time.chrono.Era",
          "java.util.Currency",
          "java.util.Locale",
          "java.util.concurrent.Executor",
          "java.util.logging.Logger",
          "javax.sql.DataSource",
          "jakarta.persistence.EntityManager",
          "jakarta.persistence.EntityManagerFactory",
          "jakarta.servlet.ServletContext",
          "com.fasterxml.jackson.core.TreeCodec",
          "com.fasterxml.jackson.databind.node.JsonNodeFactory",
          "com.google.protobuf.Descriptors$GenericDescriptor",
          "io.expiringcache.CacheRegistry",
          "io.expiringcache.ExpiringCache",
          "io.micrometer.core.instrument.MeterRegistry",
          "org.apache.commons.logging.Log",
          "org.apache.logging.log4j.Logger",
          "org.eclipse.persistence.sessions.Session",
          "org.apache.ibatis.session.Configuration",
          "org.jooq.Configuration",
          "org.slf4j.Logger",
          "org.springframework.beans.factory.BeanFactory",
          "org.springframework.cache.Cache",
          "org.springframework.cache.CacheManager",
          "org.springframework.core.convert.ConversionService",
          "org.springframework.core.env.PropertyResolver",
          "tools.jackson.databind.ObjectMapper",
          "tools.jackson.databind.node.JsonNodeFactory");

  /** The parts of Hibernate that belong to one entity. All the rest is its session or mapping. */
  private static final List<String> HIBERNATE_DATA =
      List.of(
          "org.hibernate.collection.",
          "org.hibernate.proxy.",
          "org.hibernate.bytecode.enhance.",
          "org.hibernate.engine.jdbc.proxy.",
          "org.hibernate.sql.results.internal.TupleImpl");

  private Boundaries() {}

  static boolean isShared(Class<?> type) {
    String name = type.getName();
    return (name.startsWith("org.hibernate.")
            && HIBERNATE_DATA.stream().noneMatch(name::startsWith))
        || supertype(type, SHARED_TYPES::contains) != null;
  }

  /**
   * The names in Hibernate's collections and proxies are those of the mapping. An enhanced entity
   * is linked to its session's others only while that is open.
   */
  static boolean isShared(Field field) {
    return (field.getType() == String.class
            && field.getDeclaringClass().getName().startsWith("org.hibernate."))
        || field.getName().matches("\\$\\$_hibernate_(entityEntryHolder|\\w+ManagedEntity)");
  }

  /** Whether a session or a proxy's advice knows the very object, and would not know a copy. */
  static boolean isTiedToItsIdentity(Class<?> type) {
    return isSpringProxy(type)
        || supertype(type, name -> name.startsWith("org.hibernate.")) != null;
  }

  static boolean isSpringProxy(Class<?> type) {
    return supertype(type, "org.springframework.aop.SpringProxy"::equals) != null;
  }

  /**
   * A proxy's target is a bean, except that a Spring Data projection's is the row that it shows.
   */
  static ClassPlan.@Nullable Contents projectedData(Class<?> proxy) {
    Class<?> aware = supertype(proxy, "org.springframework.data.projection.TargetAware"::equals);
    if (aware == null) {
      return null;
    }
    return (projection, walk) -> {
      try {
        Method target = aware.getMethod("getTarget");
        walk.follow(target.invoke(projection));
      } catch (ReflectiveOperationException e) {
        throw new IllegalStateException("A projection does not give its target", e);
      }
      // Each has its own proxy factory, with lists of interfaces and interceptors.
      return HeapLayout.references(200);
    };
  }

  static @Nullable Class<?> supertype(@Nullable Class<?> type, Predicate<String> named) {
    if (type == null || named.test(type.getName())) {
      return type;
    }
    for (Class<?> each : type.getInterfaces()) {
      Class<?> found = supertype(each, named);
      if (found != null) {
        return found;
      }
    }
    return supertype(type.getSuperclass(), named);
  }
}
