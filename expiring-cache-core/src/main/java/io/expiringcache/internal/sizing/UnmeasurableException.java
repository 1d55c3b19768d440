package io.expiringcache.internal.sizing;

/** A value's size cannot be told, so it must stay out of a cache that counts bytes. */
public final class UnmeasurableException extends RuntimeException {
  private static final long serialVersionUID = 1;

  private final boolean forItsSize;

  /** It names classes, and no data. */
  private UnmeasurableException(boolean forItsSize, String reasonAndFix) {
    super(reasonAndFix, null, false, false);
    this.forItsSize = forItsSize;
  }

  boolean isForItsSize() {
    return forItsSize;
  }

  static UnmeasurableException closed(Class<?> type) {
    return new UnmeasurableException(
        false,
        "the cache cannot see what a "
            + type.getName()
            + " keeps alive. Cache plain data in its place, or give the cache a weigher.");
  }

  static UnmeasurableException holdsView(Class<?> holder) {
    return new UnmeasurableException(
        false,
        "a "
            + holder.getName()
            + " in it is or holds a view of something larger, such as a subList, and cannot be"
            + " copied. Copy the view yourself, as List.copyOf does, or give the cache a weigher.");
  }

  static UnmeasurableException tooManyObjects(int limit) {
    return new UnmeasurableException(
        true,
        "it reaches more than "
            + limit
            + " objects, which is too many to measure. Give the cache a weigher.");
  }
}
