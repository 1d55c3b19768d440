package io.expiringcache.stores.internal.codec;

/** A key or value that would not come back as it is. The message shows no data. */
public final class UnstorableException extends RuntimeException {
  private static final long serialVersionUID = 1;

  public UnstorableException(Class<?> type, String reason, String mend) {
    super(type.getName() + " " + reason + ". " + mend, null, false, false);
  }
}
