package io.expiringcache.internal.tags;

import io.expiringcache.internal.spi.Tags;
import java.lang.ref.WeakReference;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.jspecify.annotations.Nullable;

/**
 * The tags that have been invalidated since each running load began. A load learns its own only
 * when it ends, and looks here then.
 *
 * <p>The invalidations form a chain from the oldest to the newest. The cache holds only its end,
 * and each claim the place where it began, so the garbage collector frees what no load needs. A
 * load that never ends would keep it all, so the chain is cut behind each stretch of invalidations.
 * A load that finds a cut must assume the worst.
 */
public final class TagInvalidations {
  private static final int STRETCH = 10_000;
  private static final Position CUT = new Position(Tags.every());

  private volatile Position latest = new Position(Tags.none());
  private WeakReference<Position> stretchStart = new WeakReference<>(latest);
  private int stretchLength;
  private final List<Tags> unfinished = new CopyOnWriteArrayList<>();

  /** A moment in the order of tag invalidations. */
  public static final class Position {
    private final Tags invalidated;
    private volatile @Nullable Position next;

    private Position(Tags invalidated) {
      this.invalidated = invalidated;
    }

    /** Whether one of the tags was invalidated after this moment, and up to the other or to now. */
    public boolean precedesInvalidationOf(Tags tags, @Nullable Position until) {
      for (Position at = this; at != until && !tags.isEmpty(); ) {
        at = at.next;
        if (at == null || at.invalidated.reach(tags)) {
          return at != null;
        }
      }
      return false;
    }
  }

  public Position latest() {
    return latest;
  }

  /**
   * Whether an invalidation of one of the tags is under way, so that its entries can still be read.
   */
  public boolean isUnfinished(Tags tags) {
    return !tags.isEmpty() && unfinished.stream().anyMatch(invalidated -> invalidated.reach(tags));
  }

  /** This and the methods below require the write lock. */
  public void begin(Tags tags) {
    unfinished.add(tags);
  }

  /**
   * What was computed meanwhile may stem from such an entry, so the invalidation is noted again.
   */
  public void end(Tags tags) {
    append(tags);
    unfinished.remove(tags);
  }

  private Position append(Tags tags) {
    Position added = new Position(tags);
    latest.next = added;
    latest = added;
    return added;
  }

  public void add(Tags tags) {
    Position added = append(tags);
    stretchLength += tags.ids().size();
    if (stretchLength >= STRETCH) {
      Position behind = stretchStart.get();
      if (behind != null) {
        behind.next = CUT;
      }
      stretchStart = new WeakReference<>(added);
      stretchLength = 0;
    }
  }
}
