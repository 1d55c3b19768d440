package io.expiringcache.stores.internal.codec;

/** A key or value that would not come back as it is. The message shows no data. */
public final class UnstorableException extends RuntimeException {
  private static final long serialVersionUID = 1;

  /** Set for a key that may be equal to one of another class, which can be stored. */
  final boolean lookalike;

  public UnstorableException(Class<?> type, String reason, String mend) {
    this(type, reason, mend, false);
  }

  private UnstorableException(Class<?> type, String reason, String mend, boolean lookalike) {
    super(type.getName() + " " + reason + ". " + mend, null, false, false);
    this.lookalike = lookalike;
  }

  static UnstorableException lookalike(Class<?> type) {
    return new UnstorableException(
        type,
        "as a key may be equal to one of its superclass, so evicting it clears the store",
        "Use its id as the key.",
        true);
  }
}
