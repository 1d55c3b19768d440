package io.expiringcache.stores.internal.codec;

import io.expiringcache.internal.support.Failures;
import java.util.Collection;
import java.util.Optional;
import java.util.stream.Collectors;

/** A key or value that would not come back as it is. The message shows no data. */
public final class UnstorableException extends RuntimeException {
  public static final String USUAL_FIX =
      "Cache plain data instead, or adapt the class in the codec.";

  private static final long serialVersionUID = 1;

  /** The class at fault, which may be deep inside the value. Void stands for the whole value. */
  public final Class<?> type;

  private final String reason;
  private final String fix;

  /** Set for a key that may be equal to one of another class, which can be stored. */
  public final boolean lookalike;

  public UnstorableException(Class<?> type, String reason, String fix) {
    this(type, reason, fix, false);
  }

  private UnstorableException(Class<?> type, String reason, String fix, boolean lookalike) {
    super(type.getName() + " " + reason + ". " + fix, null, false, false);
    this.type = type;
    this.reason = reason;
    this.fix = fix;
    this.lookalike = lookalike;
  }

  /** Finds the refusal among a failure's causes, or else blames the value as a whole. */
  public static UnstorableException of(Object value, Throwable failure) {
    return Failures.withCauses(failure)
        .filter(UnstorableException.class::isInstance)
        .map(UnstorableException.class::cast)
        .map(
            found ->
                found.type == Void.class
                    ? new UnstorableException(value.getClass(), found.reason, found.fix)
                    : found)
        .findFirst()
        .orElseGet(
            () ->
                new UnstorableException(
                    value.getClass(),
                    "cannot be written and read back (" + failure.getClass().getName() + ")",
                    USUAL_FIX));
  }

  public static UnstorableException tooLarge(Object value) {
    return new UnstorableException(
        value.getClass(), "takes over 8 MB", "Cache it in smaller parts.");
  }

  /** Names every package at once, so that following the advice does not lead to another refusal. */
  public static UnstorableException notAllowed(Collection<Class<?>> types) {
    Optional<Class<?>> ofTheJdk = types.stream().filter(AllowedTypes::isJdk).findFirst();
    if (ofTheJdk.isPresent()) {
      return new UnstorableException(
          ofTheJdk.get(), "is not one of the JDK's value types", USUAL_FIX);
    }
    return new UnstorableException(
        types.iterator().next(),
        "is not in an allowed package",
        "Add "
            + types.stream().map(Class::getPackageName).distinct().collect(Collectors.joining(", "))
            + " to expiring-cache.allowed-packages, or to the codec's.");
  }

  public static UnstorableException lookalike(Class<?> type) {
    return new UnstorableException(
        type,
        "as a key may be equal to an instance of another class, so invalidating it clears the cache in the store",
        "Use its id as the key.",
        true);
  }
}
