package io.expiringcache.spring.internal.plan;

import io.expiringcache.spring.internal.conversion.NullValues;
import java.util.Collection;
import java.util.ConcurrentModificationException;
import java.util.Iterator;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.Optional;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.springframework.core.ResolvableType;
import org.springframework.util.ClassUtils;

/**
 * Tests whether a method can return what a cache holds. It cannot if its return type has changed
 * since the value was stored, or if a method of another type uses the same key.
 *
 * <p>Of a collection or a map only one element is looked at, and only if that runs no code of the
 * application's, such as a lazy load.
 */
public final class ReturnTypeCheck implements Predicate<Object> {
  private static final ClassValue<Boolean> SAFE_TO_LOOK_INTO =
      new ClassValue<>() {
        @Override
        protected Boolean computeValue(Class<?> type) {
          return type.getName()
              .matches(
                  "java\\.util\\.(ImmutableCollections\\$.*|Arrays\\$ArrayList|Collections\\$Singleton.*"
                      + "|(Array|Linked)List|(Hash|LinkedHash|Tree)(Map|Set))");
        }
      };

  private final AnnotatedMethod method;
  private final Class<?> type;
  private final boolean allowsNull;
  private final boolean isStream;

  /** Set for a collection or a map whose elements or values have a declared type. */
  private final @Nullable ReturnTypeCheck element;

  private final OneWarning warning = new OneWarning();

  /** Set once the method's own result has failed the test, as an unchecked cast allows. */
  private volatile boolean unreliable;

  /** The declared type is that of the value itself, inside any Optional, future or publisher. */
  ReturnTypeCheck(AnnotatedMethod method, ResolvableType declared, boolean isStream) {
    this(method, declared, isStream, true);
  }

  private ReturnTypeCheck(
      AnnotatedMethod method, ResolvableType declared, boolean isStream, boolean outermost) {
    this.isStream = isStream;
    Class<?> raw = declared.toClass() == void.class ? Object.class : declared.toClass();
    this.method = method;
    this.type = ClassUtils.resolvePrimitiveIfNecessary(raw);
    this.allowsNull = !raw.isPrimitive();
    ResolvableType inner =
        Map.class.isAssignableFrom(raw)
            ? declared.asMap().getGeneric(1)
            : declared.as(Iterable.class).getGeneric(0);
    this.element =
        outermost && inner.toClass() != Object.class
            ? new ReturnTypeCheck(method, inner, false, false)
            : null;
  }

  @Override
  public boolean test(Object held) {
    Object value = NullValues.fromCache(held);
    return fits(value) || excuses(value);
  }

  private boolean fits(@Nullable Object value) {
    if (value == null) {
      return allowsNull;
    }
    return (value.getClass() == type || type.isInstance(value))
        && (element == null || element.fits(anyElementOf(value)));
  }

  private static @Nullable Object anyElementOf(Object value) {
    if (!SAFE_TO_LOOK_INTO.get(value.getClass())) {
      return null;
    }
    try {
      Iterator<?> elements =
          (value instanceof Map<?, ?> map ? map.values() : (Collection<?>) value).iterator();
      return elements.hasNext() ? elements.next() : null;
    } catch (ConcurrentModificationException | NoSuchElementException changedByAnotherCaller) {
      return null;
    }
  }

  private boolean excuses(@Nullable Object value) {
    // Spring also serves an Optional that was put as it is, and a lone value as a Flux of one.
    Class<?> returned = method.called().getReturnType();
    if (unreliable
        || (returned == Optional.class && value instanceof Optional<?>)
        || (isStream
            && !(value instanceof Iterable<?>)
            && (element == null || element.fits(value)))) {
      return true;
    }
    warning.log(
        () ->
            method
                + " cannot return the cached "
                + describe(value)
                + ", so it is called instead. If another method caches the same keys, give one of"
                + " them its own cache or key. If the return type has changed, the old values are replaced as they are read.");
    return false;
  }

  private String describe(@Nullable Object value) {
    Object inner = value == null ? null : anyElementOf(value);
    return (value == null ? "null" : value.getClass().getName())
        + (inner == null ? "" : " of " + inner.getClass().getName());
  }

  /** Whatever the method itself returns, it can return. */
  void learnFrom(@Nullable Object result) {
    if (result != null && !fits(result)) {
      unreliable = true;
    }
  }
}
