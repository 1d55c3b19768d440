package io.expiringcache.stores.internal.codec;

import java.io.ObjectInputFilter;
import java.io.ObjectInputFilter.FilterInfo;
import java.io.ObjectInputFilter.Status;
import java.io.Serializable;
import java.util.Collection;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Asks the JVM's serialization filter about a class before any of the class's code runs. The JDK
 * would ask only after our reader has initialized the class, and never about JSON.
 */
public final class JvmFilter {
  /** The JVM-wide filter can be set only once, and this is asked only after that. */
  private static final ClassValue<List<Class<?>>> REJECTED_BY_JVM =
      new ClassValue<>() {
        @Override
        protected List<Class<?>> computeValue(Class<?> type) {
          return rejected(ObjectInputFilter.Config.getSerialFilter(), type).toList();
        }
      };

  private record ClassOnly(
      Class<?> serialClass, long arrayLength, long depth, long references, long streamBytes)
      implements FilterInfo {}

  private JvmFilter() {}

  /** Throws {@link UnstorableException} if the JVM-wide filter rejects the class. */
  public static void check(Class<?> type) {
    if (ObjectInputFilter.Config.getSerialFilter() != null) {
      refuse(REJECTED_BY_JVM.get(type));
    }
  }

  /** Names every class at once, so that following the advice does not lead to another refusal. */
  public static void checkAll(Collection<Class<?>> types) {
    if (ObjectInputFilter.Config.getSerialFilter() != null) {
      refuse(types.stream().flatMap(type -> REJECTED_BY_JVM.get(type).stream()).toList());
    }
  }

  /** For a stream's filter, which a filter factory may have chosen. */
  public static void check(ObjectInputFilter filter, Class<?> type) {
    if (filter.equals(ObjectInputFilter.Config.getSerialFilter())) {
      check(type);
    } else {
      refuse(rejected(filter, type).toList());
    }
  }

  /** The same filter, but it throws a rejection with its reason and the fix. */
  public static ObjectInputFilter explaining(ObjectInputFilter filter) {
    return info -> {
      Status status = filter.checkInput(info);
      if (status != Status.REJECTED) {
        return status;
      } else if (info.serialClass() != null) {
        check(filter, info.serialClass());
      }
      throw new UnstorableException(
          Void.class,
          "is past a limit of the JVM's serialization filter",
          "Raise maxdepth, maxrefs, maxarray or maxbytes in jdk.serialFilter, or cache it in smaller parts.");
    };
  }

  /** Initializing a class also initializes its parents, so those that are stored count too. */
  private static Stream<Class<?>> rejected(ObjectInputFilter filter, Class<?> type) {
    Class<?> element = type;
    while (element.isArray()) {
      element = element.getComponentType();
    }
    boolean serializable = Serializable.class.isAssignableFrom(element);
    Stream<Class<?>> parents =
        Reflection.withSuperclasses(element)
            .skip(1)
            .filter(parent -> !AllowedTypes.isJdk(parent))
            .filter(parent -> !serializable || Serializable.class.isAssignableFrom(parent));
    return Stream.concat(Stream.of(type), parents).filter(each -> rejects(filter, each));
  }

  private static boolean rejects(ObjectInputFilter filter, Class<?> type) {
    @Nullable Status status = filter.checkInput(new ClassOnly(type, -1, 1, 0, 0));
    return status == null || status == Status.REJECTED;
  }

  private static void refuse(List<Class<?>> rejected) {
    if (!rejected.isEmpty()) {
      throw new UnstorableException(
          rejected.stream().filter(type -> !isOurs(type)).findFirst().orElse(Void.class),
          "needs a class that the JVM's serialization filter rejects",
          "To allow it, add "
              + rejected.stream()
                  .map(JvmFilter::patternFor)
                  .distinct()
                  .collect(Collectors.joining())
              + " at the start of jdk.serialFilter.");
    }
  }

  private static boolean isOurs(Class<?> type) {
    return Substitute.class.isAssignableFrom(type);
  }

  private static String patternFor(Class<?> type) {
    if (type.isArray()) {
      return patternFor(type.getComponentType());
    }
    return (isOurs(type) ? Substitute.class.getName() + "*" : type.getName()) + ";";
  }
}
