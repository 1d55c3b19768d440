package io.expiringcache.stores.internal.codec.serial;

import io.expiringcache.stores.internal.codec.AllowedTypes;
import io.expiringcache.stores.internal.codec.ClassLayout;
import io.expiringcache.stores.internal.codec.HibernateObjects;
import io.expiringcache.stores.internal.codec.ObjectGraph;
import io.expiringcache.stores.internal.codec.Reflection;
import io.expiringcache.stores.internal.codec.Scalars;
import io.expiringcache.stores.internal.codec.UnstorableException;
import java.io.ObjectInputFilter;
import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * The filter for a stream that anyone with access to the store may have written.
 *
 * <p>A few bytes can describe nested sets whose hash takes exponential time, since a stream may
 * refer to one object many times. An object is hashed only after it has been read, so that is when
 * its cost is added up, from those of its members. This bounds each hash. A deadline bounds their
 * number. In a cycle, an object is costed before its members are finished, so the tables' keys are
 * costed again before the reader hashes them at the end.
 */
final class StreamLimits implements ObjectInputFilter {
  static final int MAX_DEPTH = 300;
  static final int MAX_REFERENCES = 1_000_000;
  static final long MAX_HASH_COST = 5_000_000;

  /** Some collections hash all their members in one go, with no chance to look at the time. */
  private static final long MAX_TOTAL_HASH_COST = 100_000_000;

  private static final long MAX_NANOS = TimeUnit.SECONDS.toNanos(2);

  /**
   * Below this many references and this cost, a stream is only slow if its classes are being
   * loaded.
   */
  private static final int SMALL = 5000;

  private final AllowedTypes types;
  private final IdentityHashMap<Object, Long> costs = new IdentityHashMap<>();
  private final Set<Class<?>> named = new HashSet<>();
  private long totalCost;
  private long arrayBudget;
  private boolean timed;
  private long deadline;

  /** Whether a cost was added up while one of its parts was unfinished. */
  private boolean provisional;

  private boolean readWhole;

  StreamLimits(int bytes, AllowedTypes types) {
    this.types = types;
    this.arrayBudget = bytes + 1024L;
  }

  @Override
  public Status checkInput(FilterInfo info) {
    Class<?> type = info.serialClass();
    if (type != null && info.arrayLength() > 0) {
      arrayBudget -= leastBytes(type.getComponentType(), info.arrayLength());
    }
    if (info.references() > SMALL) {
      startTiming();
    }
    checkTime();
    if (info.depth() > MAX_DEPTH || info.references() > MAX_REFERENCES || arrayBudget < 0) {
      throw pastALimit();
    }
    // A filter is also shown what an allowed class or an adapter resolves to, which may be
    // anything.
    if (type == null || !named.contains(type)) {
      return Status.UNDECIDED;
    }
    return types.isAllowedInStream(type) ? Status.ALLOWED : Status.REJECTED;
  }

  /** To be called for each class that the stream names, before it is initialized. */
  boolean admits(Class<?> type) {
    named.add(type);
    return types.isAllowedInStream(type);
  }

  /** All arrays together cannot hold more than the stream does. A hash table is mostly empty. */
  private static long leastBytes(@Nullable Class<?> component, long length) {
    if (component == long.class || component == double.class) {
      return Long.BYTES * length;
    }
    return component == Map.Entry.class ? length / 8 : length;
  }

  private static UnstorableException pastALimit() {
    return new UnstorableException(
        Void.class,
        "is past a limit on depth, references, array lengths or the work of hashing",
        "Cache it in smaller parts, or set expiring-cache.secret, which lifts these limits.");
  }

  private void startTiming() {
    if (!timed) {
      timed = true;
      deadline = System.nanoTime() + MAX_NANOS;
    }
  }

  void checkTime() {
    if (timed && System.nanoTime() - deadline > 0) {
      throw pastALimit();
    }
  }

  /** To be called before anything can hash the object. */
  void finished(Object value) {
    if (!isHashedByContent(value)) {
      totalCost++;
      return;
    }
    Long before = costs.remove(value);
    long cost = costOf(value);
    totalCost += cost;
    // Whatever holds it was costed while it was still empty, and would be too cheap.
    boolean grew = before != null && cost > before;
    provisional |= grew;
    if ((grew && !types.isApplications(value.getClass())) || totalCost > MAX_TOTAL_HASH_COST) {
      throw pastALimit();
    }
  }

  /** To be called once the stream has been read, for each table before its keys are hashed. */
  void checkKeys(Set<?> keys) {
    if (!provisional) {
      return;
    } else if (!readWhole) {
      readWhole = true;
      costs.clear();
      totalCost = 0;
    }
    for (Object key : keys) {
      totalCost += costOf(key);
      if (totalCost > MAX_TOTAL_HASH_COST) {
        throw pastALimit();
      }
    }
  }

  private long costOf(@Nullable Object value) {
    if (value == null || !isHashedByContent(value)) {
      return 1;
    }
    Long known = costs.putIfAbsent(value, 1L);
    if (known != null) {
      return known;
    }
    ClassLayout layout = applicationLayout(value);
    boolean inCycles = layout != null && !layout.hasGeneratedEquals && !readWhole;
    long cost = 1;
    for (Object member : layout == null ? membersOf(value) : hashedMembersOf(value)) {
      cost += inCycles ? costSoFar(member) : costOf(member);
      if (cost > MAX_HASH_COST) {
        throw pastALimit();
      }
    }
    if (cost > SMALL) {
      startTiming();
    }
    costs.put(value, cost);
    return cost;
  }

  /** An entity may refer to the very list that it is in, which must then still be free to grow. */
  private long costSoFar(@Nullable Object member) {
    if (member == null || !isHashedByContent(member)) {
      return 1;
    }
    Long known = costs.get(member);
    provisional |= known == null;
    return known == null ? 1 : known;
  }

  private boolean isHashedByContent(Object value) {
    Class<?> type = value.getClass();
    if (type == ArrayList.class) {
      return true;
    } else if (Scalars.isScalar(type) || value instanceof Enum<?>) {
      return false;
    } else if (applicationLayout(value) != null) {
      return !HashedFields.of(type).isEmpty();
    } else if (HibernateObjects.isProxy(value) || HibernateObjects.isBag(value)) {
      return false;
    } else if (type.isArray() || value instanceof Collection<?> || value instanceof Map<?, ?>) {
      return true;
    } else if (AllowedTypes.isJdk(type)) {
      return value instanceof Map.Entry<?, ?> || value instanceof Optional<?>;
    }
    return types.layout(type).overridesEquals;
  }

  /** Returns null for a container, a proxy, and an object of a library or of the JDK. */
  private @Nullable ClassLayout applicationLayout(Object value) {
    ClassLayout known = types.ordinaryLayout(value.getClass());
    return known != null || !types.isOrdinary(value) ? known : types.layout(value.getClass());
  }

  private static List<?> hashedMembersOf(Object value) {
    List<Field> fields = HashedFields.of(value.getClass());
    List<@Nullable Object> members = new ArrayList<>(fields.size());
    for (Field field : fields) {
      members.add(Reflection.get(field, value));
    }
    return members;
  }

  /** What is still being read may fail when it is asked. It is costed again once it is finished. */
  private List<?> membersOf(Object value) {
    try {
      if (value.getClass() == ArrayList.class) {
        return Arrays.asList(((ArrayList<?>) value).toArray());
      }
      // A list of copies can be far longer than its bytes.
      return ObjectGraph.members(value, types)
          .limit(MAX_REFERENCES)
          .map(ObjectGraph.Member::value)
          .toList();
    } catch (RuntimeException unfinished) {
      return List.of();
    }
  }
}
