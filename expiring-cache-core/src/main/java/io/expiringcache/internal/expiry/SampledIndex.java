package io.expiringcache.internal.expiry;

import io.expiringcache.SweepStrategy;
import io.expiringcache.internal.entry.Entry;
import io.expiringcache.internal.entry.SlottedEntry;
import io.expiringcache.internal.entry.TimedEntry;
import io.expiringcache.internal.support.WriteLock;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Expiring entries in no order, swept by testing a few at random. */
final class SampledIndex<K> implements ExpiryIndex<K> {
  private final EntryArray<K> slots = new EntryArray<>();
  private final SweepStrategy.Sampled settings;

  SampledIndex(SweepStrategy.Sampled settings) {
    this.settings = settings;
  }

  @Override
  public boolean canQueue(long deadline) {
    return false;
  }

  @Override
  public void add(TimedEntry<K> entry) {
    slots.add((SlottedEntry<K>) entry);
  }

  @Override
  public void remove(TimedEntry<K> entry) {
    slots.remove((SlottedEntry<K>) entry);
  }

  /** Without an order, only a sweep can tell. */
  @Override
  public boolean hasDue(long now) {
    return false;
  }

  @Override
  public @Nullable TimedEntry<K> nextExpired(long now) {
    return null;
  }

  @Override
  public Sweep<K> newSweep(boolean complete) {
    return complete ? new Scan() : new Rounds();
  }

  private boolean removeIfExpired(int slot, long now, Consumer<Entry<K>> remover) {
    SlottedEntry<K> entry = slots.get(slot);
    boolean expired = ExpiryPolicy.isExpired(entry, now);
    if (expired) {
      remover.accept(entry);
    }
    return expired;
  }

  /** Goes downwards: a removal only ever moves an entry down, so none is skipped. */
  private final class Scan implements Sweep<K> {
    private int unseen = Integer.MAX_VALUE;

    @Override
    public boolean batch(long now, Consumer<Entry<K>> remover) {
      unseen = Math.min(unseen, slots.size());
      for (int i = 0; i < WriteLock.BATCH && unseen > 0; i++) {
        removeIfExpired(--unseen, now, remover);
      }
      return unseen > 0;
    }
  }

  private final class Rounds implements Sweep<K> {
    private int rounds;

    @Override
    public boolean batch(long now, Consumer<Entry<K>> remover) {
      int sample = Math.min(settings.sampleSize(), slots.size());
      boolean all = sample == slots.size();
      int expired = 0;
      for (int left = sample; left > 0; left--) {
        int slot = all ? left - 1 : ThreadLocalRandom.current().nextInt(slots.size());
        if (removeIfExpired(slot, now, remover)) {
          expired++;
        }
      }
      return !all && expired > settings.repeatAbove() * sample && ++rounds < settings.maxRounds();
    }
  }
}
