package io.expiringcache.spring.internal.expression;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.ToIntFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The variables that one expression reads, and where each one's value comes from. */
final class Variables {
  private static final int UNKNOWN = -1;
  private static final int RESULT = -2;

  private final String[] names;
  private final int[] sources;
  private final int spread;

  /** The function gives a parameter's position by any of its names, or -1. */
  Variables(List<String> used, ToIntFunction<String> parameters, boolean hasResult, int spread) {
    this.spread = spread;
    // Compiled code asks with constants, which then match by identity.
    names = used.stream().map(String::intern).toArray(String[]::new);
    sources =
        used.stream()
            .mapToInt(
                name -> hasResult && name.equals("result") ? RESULT : parameters.applyAsInt(name))
            .toArray();
  }

  int count() {
    return names.length;
  }

  @Nullable Object valueOf(String name, Object[] arguments, @Nullable Object result) {
    for (int i = 0; i < names.length; i++) {
      if (names[i].equals(name)) {
        return valueAt(i, arguments, result);
      }
    }
    return null;
  }

  @Nullable Object valueAt(int position, Object[] arguments, @Nullable Object result) {
    int source = sources[position];
    if (source < 0) {
      return source == RESULT ? result : null;
    }
    return source == spread ? variableArguments(arguments) : arguments[source];
  }

  /** As in Spring, none is null and one is itself. Only several are an array. */
  private @Nullable Object variableArguments(Object[] arguments) {
    if (arguments.length > spread + 1) {
      return Arrays.copyOfRange(arguments, spread, arguments.length);
    }
    return arguments.length > spread ? arguments[spread] : null;
  }

  boolean includeResult() {
    return IntStream.of(sources).anyMatch(source -> source == RESULT);
  }

  Optional<String> firstUnknown() {
    return IntStream.range(0, names.length)
        .filter(i -> sources[i] == UNKNOWN)
        .mapToObj(i -> names[i])
        .findFirst();
  }
}
