package io.expiringcache.internal.sizing;

import static java.util.Objects.requireNonNull;

import java.util.ConcurrentModificationException;

/**
 * Estimates the bytes that a key and a value keep alive.
 *
 * <p>The JDK's classes are closed, and some keep far more alive than they show: twenty rows of a
 * subList hold all five thousand. So such a class is trusted only if it is known. A view is
 * replaced by a copy, and anything else is refused.
 */
public final class ObjectSizer {
  private ObjectSizer() {}

  /**
   * A key and a value as the cache is to hold them, which is as they were unless they had views.
   */
  public record Measured(Object key, Object value, long bytes) {}

  /**
   * Measures both.
   *
   * @param seed chooses the samples
   * @param limit nothing larger is worth a copy
   * @throws UnmeasurableException if they must not be kept
   */
  public static Measured measure(Object key, Object value, int seed, long limit) {
    // Numbers, strings and arrays of bytes are common enough to be spared the walk's garbage.
    long ofValue = ClassPlan.of(value).flatSize(value);
    long ofKey = ofValue < 0 || key == value ? 0 : ClassPlan.of(key).flatSize(key);
    return ofValue >= 0 && ofKey >= 0
        ? new Measured(key, value, ofKey + ofValue)
        : walk(key, value, seed, limit);
  }

  private static Measured walk(Object key, Object value, int seed, long limit) {
    SampledWalk sampled = new SampledWalk(key, value, seed);
    if (sampled.metView()) {
      // A copy has no part that the view does not show, but a sample may be too high.
      return sampled.bytes() / 4 > limit && !sampled.mayCountSharedObjectsOften()
          ? new Measured(key, value, sampled.bytes())
          : withoutViews(key, value);
    } else if (!sampled.mayCountSharedObjectsOften()) {
      return new Measured(key, value, sampled.bytes());
    }
    FullWalk full;
    try {
      full = new FullWalk(key, value, false);
    } catch (ConcurrentModificationException changedMeanwhile) {
      return new Measured(key, value, sampled.bytes());
    } catch (UnmeasurableException e) {
      if (e.isForItsSize()) {
        return new Measured(key, value, sampled.bytes());
      }
      throw e;
    }
    return full.views().isEmpty()
        ? new Measured(key, value, full.bytes())
        : withoutViews(key, value);
  }

  private static Measured withoutViews(Object key, Object value) {
    ViewDetacher detacher = new ViewDetacher(new FullWalk(key, value, true).leadingToViews());
    Object ownKey = requireNonNull(detacher.detach(key));
    Object ownValue = requireNonNull(detacher.detach(value));
    if (ownKey != key && !(key.equals(ownKey) && key.hashCode() == ownKey.hashCode())) {
      throw UnmeasurableException.holdsView(key.getClass());
    }
    // A record's constructor may have made a view again.
    FullWalk copy = new FullWalk(ownKey, ownValue, false);
    if (!copy.views().stream().allMatch(detacher::hasMade)) {
      throw UnmeasurableException.holdsView(value.getClass());
    }
    return new Measured(ownKey, ownValue, copy.bytes());
  }
}
