package io.expiringcache.spring;

import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Says which values a {@link Deployment} may answer with, and where it must have one.
 *
 * <p>No two loads or puts give the same value, so an answer shows where it came from. A value is
 * pending from when its method begins until it is saved, which in a transaction is at the commit.
 * An invalidation in that time forbids it. Anything else that may cost it its save makes it
 * doubtful: it is then allowed, but not demanded.
 */
final class ReferenceModel {
  record Slot(String cache, int key) {}

  static final class Value {
    final long id;
    final Slot slot;
    final int node;
    final List<String> tags;
    final int bytes;
    Duration savedAt;
    boolean forbidden;
    boolean doubtful;
    boolean isPut;
    boolean refreshBegun;

    /** Whether its node's memory got it, which the other node's or a new one's may not have. */
    boolean inMemory;

    Value(long id, Slot slot, int node, List<String> tags, int bytes) {
      this.id = id;
      this.slot = slot;
      this.node = node;
      this.tags = tags;
      this.bytes = bytes;
    }

    ItemService.Item item() {
      return ItemService.Item.of(id, tags, bytes);
    }

    @Override
    public String toString() {
      return "#" + id + tags + " of " + bytes + " bytes";
    }
  }

  /** A part that is null matches everything. */
  record Invalidation(String cache, Integer key, String tag) {
    static Invalidation of(Slot slot) {
      return new Invalidation(slot.cache, slot.key, null);
    }

    boolean mayReach(Slot slot) {
      return (cache == null || cache.equals(slot.cache)) && (key == null || key == slot.key);
    }

    boolean reaches(Value value) {
      return mayReach(value.slot) && (tag == null || value.tags.contains(tag));
    }
  }

  /** What waits for a commit. */
  static final class Transaction {
    final List<Invalidation> invalidations = new ArrayList<>();
    final List<Value> values = new ArrayList<>();

    void defer(Invalidation invalidation) {
      invalidations.add(invalidation);
      values.forEach(value -> value.forbidden |= invalidation.reaches(value));
    }

    boolean hides(Value value) {
      return invalidations.stream().anyMatch(each -> each.reaches(value));
    }

    void forgetValues() {
      values.forEach(value -> value.forbidden = true);
    }
  }

  private final Deployment.Kind kind;
  private final Set<Value> pending = new HashSet<>();
  private final Map<Slot, List<Value>> allowed = new HashMap<>();

  /** While this value lives, its key has a hit: this value, or another that is allowed. */
  private final Map<Slot, Value> certain = new HashMap<>();

  private Duration now = Duration.ZERO;

  ReferenceModel(Deployment.Kind kind) {
    this.kind = kind;
  }

  void begin(Value value) {
    pending.add(value);
  }

  void abandon(Value value) {
    pending.remove(value);
  }

  void save(Value value) {
    pending.remove(value);
    if (value.forbidden) {
      return;
    }
    value.savedAt = now;
    pending.forEach(other -> other.doubtful |= other.slot.equals(value.slot));
    allowed(value.slot).forEach(older -> older.inMemory = false);
    if (!value.doubtful) {
      if (kind.nodes == 1) {
        // With two nodes, the other one may keep what it has: a load is not announced.
        allowed(value.slot).clear();
      }
      value.inMemory = true;
      certain.put(value.slot, value);
    } else if (kind == Deployment.Kind.REDIS && !value.tags.isEmpty()) {
      // Redis may refuse its tags, when it has already taken the place of the value before it.
      certain.remove(value.slot);
    }
    allowed(value.slot).add(value);
  }

  void invalidate(Invalidation invalidation) {
    invalidate(invalidation, List.of());
  }

  private void invalidate(Invalidation invalidation, List<Value> ofItsTransaction) {
    for (Value value : pending) {
      boolean own = ofItsTransaction.contains(value);
      value.forbidden |= !own && invalidation.reaches(value);
      // Redis notes a tag's invalidation for the running loads of all caches.
      value.doubtful |=
          (invalidation.tag != null && value.tags.contains(invalidation.tag))
              || (touches(invalidation, value.slot)
                  && !(own && value.isPut && invalidation.tag == null));
    }
    certain.keySet().removeIf(slot -> touches(invalidation, slot));
    allowed.values().forEach(values -> values.removeIf(invalidation::reaches));
  }

  private boolean touches(Invalidation invalidation, Slot slot) {
    return invalidation.tag == null
        ? invalidation.mayReach(slot)
        : allowed(slot).stream().anyMatch(invalidation::reaches);
  }

  void commit(Transaction transaction) {
    // Tags go first, since each of them also ends the loads of the keys that it finds.
    transaction.invalidations.stream()
        .sorted(Comparator.comparing(each -> each.tag == null))
        .forEach(each -> invalidate(each, transaction.values));
    transaction.values.stream()
        .sorted(Comparator.comparing(each -> !each.isPut))
        .forEach(this::save);
  }

  void pass(Duration time) {
    now = now.plus(time);
    pending.forEach(value -> value.doubtful = true);
  }

  void restart() {
    pending.clear();
    allowed.values().forEach(values -> values.forEach(value -> value.inMemory = false));
  }

  List<Value> allowed(Slot slot) {
    return allowed.computeIfAbsent(slot, none -> new ArrayList<>());
  }

  boolean isYoungerThan(Duration limit, Value value) {
    return now.minus(value.savedAt).compareTo(limit) < 0;
  }

  /** Whether the transaction, if there is one, may have to read past what is cached. */
  boolean mayHide(Transaction transaction, Slot slot, boolean seenInMemory) {
    return transaction != null
        && transaction.invalidations.stream()
            .anyMatch(each -> touches(each, slot) || (each.mayReach(slot) && !seenInMemory));
  }

  /** The budget decides what the larger caches keep in memory, so for that they are asked. */
  boolean mustHit(Slot slot, int node, boolean seenInMemory) {
    Value value = certain.get(slot);
    return seenInMemory
        || (value != null
            && isYoungerThan(Deployment.TTL, value)
            && (kind.storesValues() || staysInMemory(value, node)));
  }

  boolean mustHaveStaleValue(Slot slot, int node) {
    Value value = certain.get(slot);
    return value != null
        && isYoungerThan(Deployment.TTL.plus(Deployment.STALE_IF_ERROR), value)
        && staysInMemory(value, node);
  }

  private static boolean staysInMemory(Value value, int node) {
    return value.inMemory && value.node == node && value.slot.cache.equals(Deployment.SMALL);
  }
}
