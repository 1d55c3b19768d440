package io.expiringcache.internal.loading;

import java.util.HashMap;
import java.util.Map;

/**
 * What the running loads of one key know of each other. It lasts for as long as one of them does.
 */
final class OverlappingLoads {
  /** For each source, the number of the last stale value that one of its callers was given. */
  private final Map<Object, Long> staleReads = new HashMap<>();

  private long lastAfterWaiting;
  private int inBackground;
  private boolean hasSaved;
  private long savedLoadBegan;

  static OverlappingLoads of(Object attachment) {
    return (OverlappingLoads) attachment;
  }

  synchronized void noteStaleRead(Object source, long number, boolean afterWaiting) {
    staleReads.merge(source, number, Math::max);
    lastAfterWaiting = afterWaiting ? Math.max(lastAfterWaiting, number) : lastAfterWaiting;
  }

  synchronized boolean hadStaleReadByAnother(Object source, long since) {
    return staleReads.entrySet().stream()
        .anyMatch(read -> read.getValue() > since && !read.getKey().equals(source));
  }

  synchronized boolean hadStaleReadAfterWaiting(long since) {
    return lastAfterWaiting > since;
  }

  synchronized int inBackground() {
    return inBackground;
  }

  synchronized void countInBackground(int change) {
    inBackground += change;
  }

  /** Returns false if a load that began later has been saved, whose value is the newer one. */
  synchronized boolean admitSave(long began) {
    if (hasSaved && savedLoadBegan - began > 0) {
      return false;
    }
    hasSaved = true;
    savedLoadBegan = began;
    return true;
  }
}
