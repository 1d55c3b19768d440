package io.expiringcache.stores.internal.codec;

import java.io.IOException;
import java.io.ObjectOutputStream;
import java.io.ObjectStreamClass;
import java.io.OutputStream;
import java.io.Serializable;
import java.io.UncheckedIOException;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.SortedSet;
import org.jspecify.annotations.Nullable;

/** Sees into the JDK's wrappers of collections, which hide the rules of what they wrap. */
public final class CollectionViews {
  private static final ClassValue<Boolean> WRAPPERS =
      new ClassValue<>() {
        @Override
        protected Boolean computeValue(Class<?> type) {
          return type.getName()
                  .matches(
                      "java\\.util\\.Collections\\$(Unmodifiable|Synchronized|Checked|SetFromMap|AsLIFO).*")
              && Serializable.class.isAssignableFrom(type);
        }
      };

  private CollectionViews() {}

  public static @Nullable Comparator<?> comparatorOf(Object value) {
    return value instanceof SortedSet<?> set
        ? set.comparator()
        : value instanceof SortedMap<?, ?> map ? map.comparator() : null;
  }

  /** Whether what the adapter makes of the value's parts would behave as the value does. */
  public static boolean survives(TypeAdapter<?> adapter, Object value) {
    return JdkTypes.isForViews(adapter) ? isOrdinary(value) : !isInOrderOfAccess(value);
  }

  /** No method tells, so an emptied clone is tried. */
  @SuppressWarnings("unchecked") // The clone is ours alone.
  private static boolean isInOrderOfAccess(Object value) {
    if (value.getClass() != LinkedHashMap.class) {
      return false;
    }
    Map<Object, Object> trial = (Map<Object, Object>) ((LinkedHashMap<?, ?>) value).clone();
    trial.clear();
    List.of(1, 2, 1).forEach(key -> trial.put(key, key));
    return trial.keySet().iterator().next().equals(2);
  }

  /** Whether an unmodifiable copy of a view's members would behave as the view does. */
  public static boolean isOrdinary(Object view) {
    Object wrapped = innermost(view);
    return (wrapped == view || view.getClass().getName().contains("$Unmodifiable"))
        && AllowedTypes.isJdk(wrapped.getClass())
        && comparatorOf(wrapped) == null
        && !isInOrderOfAccess(wrapped)
        && !wrapped.getClass().getName().matches("java\\.util\\.(Identity|Weak)HashMap.*");
  }

  /**
   * Returns what the wrappers wrap, or its serialized form if it has one. Serialization is the only
   * supported way to reach it, and touches none of its members.
   */
  static Object innermost(Object value) {
    if (!WRAPPERS.get(value.getClass())) {
      return value;
    }
    try (ObjectOutputStream probe = new Probe()) {
      probe.writeObject(value);
      return value;
    } catch (Found found) {
      return found.wrapped;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static final class Probe extends ObjectOutputStream {
    Probe() throws IOException {
      super(OutputStream.nullOutputStream());
      enableReplaceObject(true);
    }

    @Override
    protected void writeClassDescriptor(ObjectStreamClass unused) {}

    @Override
    protected Object replaceObject(Object next) {
      if (WRAPPERS.get(next.getClass())) {
        return next;
      }
      throw new Found(next);
    }
  }

  private static final class Found extends RuntimeException {
    private static final long serialVersionUID = 1;
    final transient Object wrapped;

    Found(Object wrapped) {
      super(null, null, false, false);
      this.wrapped = wrapped;
    }
  }
}
