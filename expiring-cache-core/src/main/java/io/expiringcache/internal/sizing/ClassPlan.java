package io.expiringcache.internal.sizing;

import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.lang.reflect.Proxy;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** How to measure the instances of one class. It is worked out once. */
final class ClassPlan {
  private static final Field[] NO_FIELDS = {};

  /** For what belongs to the whole application, and is not counted. */
  static final ClassPlan SHARED = new ClassPlan(0, NO_FIELDS, null);

  private static final ClassValue<ClassPlan> PLANS =
      new ClassValue<>() {
        @Override
        protected ClassPlan computeValue(Class<?> type) {
          return planOrRefuse(type);
        }
      };

  /** A plan that one of the JDK's classes held would keep this library's class loader alive. */
  private static final Map<Class<?>, ClassPlan> JDK_PLANS = new ConcurrentHashMap<>();

  private final long shallow;
  private final Field[] references;
  private final @Nullable Contents contents;

  private ClassPlan(long shallow, Field[] references, @Nullable Contents contents) {
    this.shallow = shallow;
    this.references = references;
    this.contents = contents;
  }

  /** Measures what reflection cannot reach. */
  interface Contents {
    /** Tells the walk what the object refers to, and returns the bytes of its hidden parts. */
    long measure(Object object, Walk walk);
  }

  /** Contents that refer to nothing. */
  interface Flat extends Contents {
    long bytesOf(Object object);

    @Override
    default long measure(Object object, Walk walk) {
      return bytesOf(object);
    }
  }

  /** Returns the bytes of an object that refers to no other, or else -1. */
  long flatSize(Object object) {
    if (references.length > 0) {
      return -1;
    }
    return contents == null
        ? shallow
        : contents instanceof Flat flat ? shallow + flat.bytesOf(object) : -1;
  }

  static ClassPlan of(Object object) {
    Class<?> type = object.getClass();
    if (type.getClassLoader() != null) {
      return PLANS.get(type);
    }
    ClassPlan plan = JDK_PLANS.get(type);
    if (plan == null) {

      plan = planOrRefuse(type);
      JDK_PLANS.put(type, plan);
    }
    return plan;
  }

  private static ClassPlan planOrRefuse(Class<?> type) {
    try {
      return plan(type);
    } catch (LinkageError | SecurityException unreadable) {
      return new ClassPlan(0, NO_FIELDS, refusing(type));
    }
  }

  /** Returns the object's own bytes, and tells the walk what it refers to. */
  long measure(Object object, Walk walk) {
    try {
      for (Field field : references) {
        walk.follow(field.get(object), field);
      }
    } catch (IllegalAccessException e) {
      throw new IllegalStateException("A field that was opened cannot be read", e);
    }
    return contents == null ? shallow : shallow + contents.measure(object, walk);
  }

  private static ClassPlan plan(Class<?> type) {
    if (type.isArray()) {
      return new ClassPlan(0, NO_FIELDS, elementsOf(type.getComponentType()));
    } else if (type == String.class) {
      return new ClassPlan(0, NO_FIELDS, (Flat) text -> HeapLayout.string((String) text));
    } else if (Boundaries.isShared(type)) {
      return SHARED;
    }
    long shallow = HeapLayout.instance(type);
    if (Proxy.isProxyClass(type) || Boundaries.isSpringProxy(type)) {
      return new ClassPlan(shallow, NO_FIELDS, Boundaries.projectedData(type));
    }
    List<Field> references = new ArrayList<>();
    Class<?> each = type;
    for (; !isOfTheJdk(each); each = each.getSuperclass()) {
      for (Field field : each.getDeclaredFields()) {
        if (Modifier.isStatic(field.getModifiers())
            || field.getType().isPrimitive()
            || Boundaries.isShared(field)) {
          continue;
        } else if (!field.trySetAccessible()) {
          return new ClassPlan(0, NO_FIELDS, refusing(each));
        }
        references.add(field);
      }
    }
    return new ClassPlan(shallow, references.toArray(NO_FIELDS), JdkContents.of(type, each));
  }

  private static Contents elementsOf(Class<?> component) {
    if (component.isPrimitive()) {
      int width = HeapLayout.width(component);
      return (Flat) array -> HeapLayout.array(Array.getLength(array), width);
    }
    return (array, walk) -> {
      Object[] elements = (Object[]) array;
      walk.followElements(Arrays.asList(elements));
      return HeapLayout.references(elements.length);
    };
  }

  static boolean isOfTheJdk(Class<?> type) {
    ClassLoader loader = type.getClassLoader();
    return type.getModule().isNamed()
        && (loader == null || loader == ClassLoader.getPlatformClassLoader());
  }

  /** For a class whose contents cannot be seen. */
  static Contents refusing(Class<?> type) {
    return (object, walk) -> {
      throw UnmeasurableException.closed(type);
    };
  }
}
