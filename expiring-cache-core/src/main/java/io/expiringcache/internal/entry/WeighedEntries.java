package io.expiringcache.internal.entry;

/**
 * Each kind of entry once more, with its bytes. Only a cache with a limit in bytes makes these, so
 * no other pays for the field.
 */
public final class WeighedEntries {
  private WeighedEntries() {}

  /** Returns the same entry with a weight. The given one must be new, and is then discarded. */
  public static <K> Entry<K> of(Entry<K> entry, long weight) {
    if (entry instanceof QueuedEntry<K> queued) {
      return new Queued<>(queued, weight);
    } else if (entry instanceof RefreshEntry<K> refreshed) {
      return new Refreshed<>(refreshed, weight);
    } else if (entry instanceof IdleEntry<K> idle) {
      return new Idle<>(idle, weight);
    } else if (entry instanceof OverwritableEntry<K> overwritable) {
      return new Overwritable<>(overwritable, weight);
    } else if (entry instanceof SlottedEntry<K> slotted) {
      return new Slotted<>(slotted, weight);
    }
    return new Endless<>(entry, weight);
  }

  private static final class Endless<K> extends Entry<K> {
    private final long weight;

    Endless(Entry<K> like, long weight) {
      super(like.key, like.held);
      this.weight = weight;
    }

    @Override
    public long weight() {
      return weight;
    }
  }

  private static final class Queued<K> extends QueuedEntry<K> {
    private final long weight;

    Queued(QueuedEntry<K> like, long weight) {
      super(like.key, like.held, like.deadline);
      this.weight = weight;
    }

    @Override
    public long weight() {
      return weight;
    }
  }

  private static final class Slotted<K> extends SlottedEntry<K> {
    private final long weight;

    Slotted(SlottedEntry<K> like, long weight) {
      super(like.key, like.held, like.deadline);
      this.weight = weight;
    }

    @Override
    public long weight() {
      return weight;
    }
  }

  private static final class Overwritable<K> extends OverwritableEntry<K> {
    private final long weight;

    Overwritable(OverwritableEntry<K> like, long weight) {
      super(like.key, like.held, like.deadline);
      this.weight = weight;
    }

    @Override
    public long weight() {
      return weight;
    }
  }

  private static final class Idle<K> extends IdleEntry<K> {
    private final long weight;

    Idle(IdleEntry<K> like, long weight) {
      super(like.key, like.held, like.deadline, like.expiresAt());
      this.weight = weight;
    }

    @Override
    public long weight() {
      return weight;
    }
  }

  private static final class Refreshed<K> extends RefreshEntry<K> {
    private final long weight;

    Refreshed(RefreshEntry<K> like, long weight) {
      super(like.key, like.held, like.deadline, like.expiresAt(), like.refreshAt, like.endless);
      this.weight = weight;
    }

    @Override
    public long weight() {
      return weight;
    }
  }
}
