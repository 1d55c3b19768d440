package io.expiringcache.stores.internal.codec;

import static java.util.Objects.requireNonNull;

import java.lang.reflect.Field;
import java.util.Arrays;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** What can be asked of Hibernate's lazy objects without loading them. */
public final class HibernateObjects {
  private static final Predicate<Class<?>> COLLECTIONS =
      Reflection.subtypesOf("org.hibernate.collection.spi.PersistentCollection");
  private static final Predicate<Class<?>> BAGS =
      Reflection.subtypesOf(
          "org.hibernate.collection.spi.PersistentBag",
          "org.hibernate.collection.spi.PersistentIdentifierBag");
  private static final Predicate<Class<?>> PROXIES =
      Reflection.subtypesOf("org.hibernate.proxy.HibernateProxy");
  private static final Predicate<Class<?>> ENHANCED =
      Reflection.subtypesOf("org.hibernate.engine.spi.PersistentAttributeInterceptable");
  private static final ClassValue<Field> LOADS_WITHOUT_SESSION =
      new ClassValue<>() {
        @Override
        protected Field computeValue(Class<?> type) {
          return Reflection.field(type, "allowLoadOutsideTransaction");
        }
      };

  private HibernateObjects() {}

  public static boolean isCollection(Object value) {
    return COLLECTIONS.test(value.getClass());
  }

  /** A bag is a list that is hashed by its identity. */
  public static boolean isBag(Object value) {
    return BAGS.test(value.getClass());
  }

  public static boolean isProxy(Object value) {
    return PROXIES.test(value.getClass());
  }

  /** Whether it is a proxy, a collection or a view of one, that a touch would load. */
  public static boolean isUnloaded(Object value) {
    if (isProxy(value)) {
      return Boolean.TRUE.equals(Reflection.call(initializerOf(value), "isUninitialized"));
    }
    Object wrapped = CollectionViews.innermost(value);
    return isCollection(wrapped)
        && !Boolean.TRUE.equals(Reflection.call(wrapped, "wasInitialized"));
  }

  /** The entity behind a proxy that has been loaded. */
  public static Object targetOf(Object proxy) {
    return requireNonNull(Reflection.call(initializerOf(proxy), "getImplementation"));
  }

  /** What a proxy that has not been loaded stands for. */
  public static List<@Nullable Object> referenceOf(Object proxy) {
    Object initializer = initializerOf(proxy);
    return Arrays.asList(
        Reflection.call(initializer, "getEntityName"),
        Reflection.call(initializer, "getInternalIdentifier"));
  }

  private static Object initializerOf(Object proxy) {
    return requireNonNull(Reflection.call(proxy, "getHibernateLazyInitializer"));
  }

  /** A field of an enhanced entity that was not loaded would come back as null, and not fail. */
  public static boolean hasUnloadedFields(Object entity) {
    Object interceptor =
        ENHANCED.test(entity.getClass())
            ? Reflection.call(entity, "$$_hibernate_getInterceptor")
            : null;
    return interceptor != null
        && !Boolean.FALSE.equals(Reflection.call(interceptor, "hasAnyUninitializedAttributes"));
  }

  /** With enable_lazy_load_no_trans, a copy would open a session when it is touched or hashed. */
  public static void detach(Object value) {
    Object lazy = isProxy(value) ? initializerOf(value) : isCollection(value) ? value : null;
    if (lazy != null) {
      Reflection.set(LOADS_WITHOUT_SESSION.get(lazy.getClass()), lazy, false);
    }
  }
}
