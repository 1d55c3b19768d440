package io.expiringcache.internal.support;

import java.util.Objects;
import java.util.concurrent.CompletionException;
import java.util.stream.Stream;

/** Passes on a loader's failure as the loader threw it. */
public final class Failures {
  /** Causes can form a ring. */
  private static final int MAX_CAUSES = 16;

  private Failures() {}

  /** Strips the wrapper that a dependent future adds. */
  public static Throwable unwrap(Throwable failure) {
    Throwable cause = failure.getCause();
    return failure instanceof CompletionException && cause != null ? cause : failure;
  }

  public static boolean isCausedBy(Throwable failure, Class<? extends Throwable> type) {
    return withCauses(failure).anyMatch(type::isInstance);
  }

  /** The failure and its causes, the outermost first. */
  public static Stream<Throwable> withCauses(Throwable failure) {
    return Stream.iterate(failure, Objects::nonNull, Throwable::getCause).limit(MAX_CAUSES);
  }

  /** Throws the failure itself, even a checked one, as a Kotlin loader may throw. */
  @SuppressWarnings("unchecked")
  public static <T extends Throwable> RuntimeException rethrow(Throwable failure) throws T {
    throw (T) failure;
  }
}
