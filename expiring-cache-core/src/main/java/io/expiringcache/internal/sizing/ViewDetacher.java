package io.expiringcache.internal.sizing;

import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.lang.reflect.RecordComponent;
import java.nio.Buffer;
import java.util.AbstractMap;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Replaces the views in a value by copies that behave alike, so that what they are views of can be
 * collected.
 *
 * <p>The application's objects are never changed. Those on the way to a view are copied too, and
 * all others are shared with the original. A plain object or an array exists before its parts are
 * copied, so a cycle through it is kept.
 */
@SuppressWarnings("IdentityHashMapUsage") // Identity is the point.
final class ViewDetacher {
  private static final Object UNFINISHED = new Object();

  private final Set<Object> leadingToViews;
  private final IdentityHashMap<Object, Object> copies = new IdentityHashMap<>();
  private final Set<Object> made = Collections.newSetFromMap(new IdentityHashMap<>());

  ViewDetacher(Set<Object> leadingToViews) {
    this.leadingToViews = leadingToViews;
  }

  /** A direct or read-only buffer still looks like a view, though its copy is none. */
  boolean hasMade(Object object) {
    return made.contains(object);
  }

  @Nullable Object detach(@Nullable Object object) {
    if (object == null || !leadingToViews.contains(object)) {
      return object;
    }
    Object copy = copies.putIfAbsent(object, UNFINISHED);
    if (copy == null) {
      try {
        copy = copyOf(object);
      } catch (ReflectiveOperationException | StackOverflowError e) {
        copy = null;
      }
      copies.put(object, copy);
      made.add(copy);
    }
    if (copy == null || copy == UNFINISHED || !canStandIn(copy, object.getClass())) {
      throw UnmeasurableException.holdsView(object.getClass());
    }
    return copy;
  }

  /** Whether the copy has each type that a variable for the original is likely to have. */
  private static boolean canStandIn(Object copy, @Nullable Class<?> type) {
    if (type == null || type.isInstance(copy)) {
      return true;
    }
    boolean declarable =
        Modifier.isPublic(type.getModifiers())
            && type.getModule().isExported(type.getPackageName())
            && !type.getSimpleName().matches("Abstract.*|Serializable|Cloneable|RandomAccess");
    return !declarable
        && canStandIn(copy, type.getSuperclass())
        && Stream.of(type.getInterfaces()).allMatch(each -> canStandIn(copy, each));
  }

  /** Returns null if it cannot be copied. */
  @SuppressWarnings("FutureReturnValueIgnored") // A future is a part of the value here.
  private @Nullable Object copyOf(Object object) throws ReflectiveOperationException {
    Class<?> type = object.getClass();
    if (object instanceof Object[] array) {
      Object[] copy = array.clone();
      copies.put(object, copy);
      Arrays.setAll(copy, i -> detach(array[i]));
      return copy;
    } else if (!ClassPlan.isOfTheJdk(type)) {
      return type.isRecord() ? copyOfRecord(object) : copyOfFields(object);
    } else if (object instanceof Collection<?> || object instanceof Map<?, ?>) {
      return copyOfCollection(object);
    } else if (object instanceof Map.Entry<?, ?> entry) {
      Object key = detach(entry.getKey());
      Object value = detach(entry.getValue());
      return type.getName().matches(".*(Immutable|Unmodifiable|KeyValueHolder).*")
          ? new AbstractMap.SimpleImmutableEntry<>(key, value)
          : new AbstractMap.SimpleEntry<>(key, value);
    } else if (object instanceof Optional<?> optional) {
      return optional.map(this::detach);
    } else if (object instanceof AtomicReference<?> reference) {
      return new AtomicReference<>(detach(reference.get()));
    } else if (object instanceof AtomicReferenceArray<?> array) {
      return new AtomicReferenceArray<>(
          IntStream.range(0, array.length()).mapToObj(i -> detach(array.get(i))).toArray());
    } else if (object instanceof CompletableFuture<?> future) {
      return CompletableFuture.completedFuture(detach(future.toCompletableFuture().join()));
    }
    return object instanceof Buffer buffer ? Buffers.copyOf(buffer) : null;
  }

  private @Nullable Object copyOfCollection(Object collection) throws ReflectiveOperationException {
    Object inner =
        JdkCollections.isWrapper(collection.getClass())
            ? JdkCollections.wrappedBy(collection)
            : null;
    Object content;
    if (inner != null && !ClassPlan.isOfTheJdk(inner.getClass())) {
      content = detach(inner);
    } else if (inner instanceof Collection<?>
        || (inner instanceof Map<?, ?> && collection instanceof Map<?, ?>)) {
      // It knows the order and the comparator, which a wrapper may hide.
      content = copyOfCollection(inner);
    } else {
      content = CollectionCopies.emptyLike(collection);
      if (content != null) {
        CollectionCopies.fill(content, collection, this::detach);
      }
    }
    return content == null ? null : CollectionCopies.wrappedLike(collection, content);
  }

  private Object copyOfRecord(Object record) throws ReflectiveOperationException {
    RecordComponent[] components = record.getClass().getRecordComponents();
    @Nullable Object[] values = new Object[components.length];
    for (int i = 0; i < values.length; i++) {
      Field field = record.getClass().getDeclaredField(components[i].getName());
      field.setAccessible(true);
      values[i] = detach(field.get(record));
    }
    Constructor<?> canonical =
        record
            .getClass()
            .getDeclaredConstructor(
                Stream.of(components).map(RecordComponent::getType).toArray(Class<?>[]::new));
    canonical.setAccessible(true);
    return canonical.newInstance(values);
  }

  /** No constructor runs. What holds a resource, a session or hidden state cannot have a twin. */
  private @Nullable Object copyOfFields(Object object) throws ReflectiveOperationException {
    Class<?> type = object.getClass();
    List<Field> fields = new ArrayList<>();
    Class<?> base = type;
    for (; !ClassPlan.isOfTheJdk(base); base = base.getSuperclass()) {
      Stream.of(base.getDeclaredFields())
          .filter(field -> !Modifier.isStatic(field.getModifiers()))
          .forEach(fields::add);
    }
    if (!(base == Object.class || JdkCollections.isSkeleton(base))
        || object instanceof AutoCloseable
        || type.isHidden()
        || Boundaries.isTiedToItsIdentity(type)
        || !fields.stream().allMatch(Field::trySetAccessible)) {
      return null;
    }
    Object copy = allocate(type);
    // All at first, so that it has its hash code if a cycle puts it into a set.
    for (Field field : fields) {
      field.set(copy, field.get(object));
    }
    copies.put(object, copy);
    for (Field field : fields) {
      if (!field.getType().isPrimitive()) {
        Object part = detach(field.get(object));
        if (part != null && !field.getType().isInstance(part)) {
          return null;
        }
        field.set(copy, part);
      }
    }
    return copy;
  }

  /** As serialization does. By name, since a trimmed runtime may lack that module. */
  private static Object allocate(Class<?> type) throws ReflectiveOperationException {
    Class<?> factory = Class.forName("sun.reflect.ReflectionFactory");
    Object constructor =
        factory
            .getMethod("newConstructorForSerialization", Class.class, Constructor.class)
            .invoke(
                factory.getMethod("getReflectionFactory").invoke(null),
                type,
                Object.class.getConstructor());
    return ((Constructor<?>) constructor).newInstance();
  }
}
