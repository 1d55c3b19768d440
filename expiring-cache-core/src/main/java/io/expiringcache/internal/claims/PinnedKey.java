package io.expiringcache.internal.claims;

import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Holds a key's place in a map while a loader runs. A method may change its argument, by sorting it
 * for one, and the place must be found again all the same.
 */
public final class PinnedKey<K> {
  final K key;
  private final int hash;
  private volatile boolean leaving;

  public PinnedKey(K key) {
    this.key = key;
    this.hash = key.hashCode();
  }

  /** Removes the mapping that was put under this very object, if it is still there. */
  public void removeFrom(Map<? extends PinnedKey<?>, ?> map) {
    leaving = true;
    map.remove(this);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return this == other
        || (other instanceof PinnedKey<?> that
            && !leaving
            && !that.leaving
            && hash == that.hash
            && key.equals(that.key));
  }

  @Override
  public int hashCode() {
    return hash;
  }
}
