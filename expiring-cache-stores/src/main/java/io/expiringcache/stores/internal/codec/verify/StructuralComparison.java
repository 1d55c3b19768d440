package io.expiringcache.stores.internal.codec.verify;

import static java.util.Objects.requireNonNull;

import io.expiringcache.stores.internal.codec.AllowedTypes;
import io.expiringcache.stores.internal.codec.ClassLayout;
import io.expiringcache.stores.internal.codec.CollectionViews;
import io.expiringcache.stores.internal.codec.HibernateObjects;
import io.expiringcache.stores.internal.codec.LibraryAdapters;
import io.expiringcache.stores.internal.codec.ObjectGraph;
import io.expiringcache.stores.internal.codec.Reflection;
import io.expiringcache.stores.internal.codec.Scalars;
import io.expiringcache.stores.internal.codec.TypeAdapter;
import io.expiringcache.stores.internal.codec.UnstorableException;
import java.io.Serializable;
import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.net.URL;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Deque;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * Checks a copy that was read back against its original, field by field and member by member. An
 * {@code equals} outside the JDK is no proof, since it may look at an id alone.
 *
 * <p>A pair of objects that is being compared is taken to be the same wherever it recurs, which
 * ends cycles. Members of a hash table are matched by trial, so a failed trial takes its pairs
 * back.
 */
public final class StructuralComparison {
  private final AllowedTypes types;
  private final Route route;
  private final IdentityHashMap<Object, Object> assumed = new IdentityHashMap<>();
  private final List<Object> trail = new ArrayList<>();
  private boolean sawLazyObject;

  /** The innermost field that differed. */
  private @Nullable Field difference;

  /** How many enums and classes have been met. Their hashes differ from one JVM to the next. */
  private int localHashes;

  /** How the copy was made. Only a stream has cycles, and only a stored value leaves this JVM. */
  public enum Route {
    STORED_JSON,
    STORED_STREAM,
    STREAM_IN_MEMORY
  }

  private StructuralComparison(AllowedTypes types, Route route) {
    this.types = types;
    this.route = route;
  }

  /** Throws {@link UnstorableException} if they differ. */
  public static void check(
      Object original, @Nullable Object copy, AllowedTypes types, Route route) {
    StructuralComparison comparison = new StructuralComparison(types, route);
    if (!comparison.same(original, copy)) {
      Field field = comparison.difference;
      throw new UnstorableException(
          field == null ? original.getClass() : field.getDeclaringClass(),
          "does not come back equal" + (field == null ? "" : " in its field " + field.getName()),
          "Check its constructor, its transient fields, and any serialization hooks, adapter or serializer.");
    }
  }

  private boolean same(@Nullable Object original, @Nullable Object copy) {
    if (original instanceof Enum<?> || original instanceof Class<?>) {
      localHashes++;
      return original == copy;
    } else if (original == copy || original == null || copy == null) {
      return original == copy;
    } else if (Scalars.isScalar(original.getClass())) {
      return Objects.deepEquals(original, copy);
    }
    ClassLayout ordinary = types.ordinaryLayout(original.getClass());
    if (route != Route.STORED_JSON) {
      if (assumed.put(original, copy) == copy) {
        return true;
      }
      trail.add(original);
      if (ordinary == null && HibernateObjects.isUnloaded(original)) {
        sawLazyObject = true;
        return HibernateObjects.isUnloaded(copy)
            && (!HibernateObjects.isProxy(original)
                || inOrder(
                    HibernateObjects.referenceOf(original), HibernateObjects.referenceOf(copy)));
      } else if (ordinary == null && HibernateObjects.isProxy(original)) {
        return same(HibernateObjects.targetOf(original), copy);
      }
    }
    if (original.getClass() == copy.getClass()) {
      // Most objects are one of these, for which the tests of interfaces below are the main cost.
      if (ordinary != null) {
        return sameFields(ordinary, original, copy);
      } else if (original.getClass() == ArrayList.class) {
        return inOrder((ArrayList<?>) original, (ArrayList<?>) copy);
      }
    }
    return sameContent(original, copy);
  }

  private boolean sameContent(Object original, Object copy) {
    Class<?> type = original.getClass();
    boolean sameClass = type == copy.getClass();
    TypeAdapter<?> adapter = types.adapter(original, false);
    if (original instanceof Collection<?> || original instanceof Map<?, ?>) {
      return (sameClass || mayChangeClass(type, adapter))
          && sameContainer(original, copy)
          && (!sameClass || !types.isApplications(type) || sameFields(original, copy));
    } else if (adapter != null && !AllowedTypes.isJdk(type)) {
      return sameThroughAdapter(original, copy, adapter);
    } else if (!sameClass && adapter != null && original instanceof Map.Entry<?, ?>) {
      return copy instanceof Map.Entry<?, ?> && sameJdkObject(original, copy, adapter);
    } else if (!sameClass) {
      return (type.isHidden() && copy.getClass().isHidden()) || replacedBy(original, copy);
    } else if (original instanceof Object[] array) {
      return inOrder(Arrays.asList(array), Arrays.asList((Object[]) copy));
    }
    return AllowedTypes.isJdk(type)
        ? sameJdkObject(original, copy, adapter)
        : sameFields(original, copy);
  }

  /** A class that no caller can name, or that chooses its own replacement, need not come back. */
  private boolean mayChangeClass(Class<?> type, @Nullable TypeAdapter<?> adapter) {
    return !Modifier.isPublic(type.getModifiers())
        || (!types.isApplications(type)
            && (adapter != null || (!AllowedTypes.isJdk(type) && types.layout(type).hasHooks)));
  }

  /** As Kotlin's lazy property is by one that has its value. */
  private boolean replacedBy(Object original, Object copy) {
    Object replacement = Reflection.replacementOf(original);
    return replacement != null
        && replacement.getClass() == copy.getClass()
        && same(replacement, copy);
  }

  private boolean sameThroughAdapter(Object original, Object copy, TypeAdapter<?> adapter) {
    Class<?> type = original.getClass();
    if (LibraryAdapters.PROTOBUF_MESSAGES.test(type)) {
      // Generated from the schema, so it covers every field. The bytes of a map have no fixed
      // order.
      return original.equals(copy);
    } else if (!adapter.family().test(copy.getClass())
        || !inOrder(adapter.split(original), adapter.split(copy))) {
      return false;
    } else if (types.isApplications(type)) {
      return type == copy.getClass()
          && sameFields(original, copy)
          && equalIfItSaysSo(original, copy);
    }
    return !types.isOwn(adapter) || equalIfItSaysSo(original, copy);
  }

  /** An equals is no proof, but one that fails shows that something is lost. */
  private boolean equalIfItSaysSo(Object original, Object copy) {
    return sawLazyObject
        || ClassLayout.ownerOfEquals(original.getClass()) == Object.class
        || original.equals(copy);
  }

  /** The JDK's fields are closed to reflection, and its own serialization is taken on trust. */
  private boolean sameJdkObject(Object original, Object copy, @Nullable TypeAdapter<?> adapter) {
    if (original instanceof URL url) {
      return url.toExternalForm().equals(((URL) copy).toExternalForm());
    } else if (original instanceof Map.Entry<?, ?>
        || original instanceof Optional<?>
        || original instanceof AtomicReference<?>) {
      return inOrder(
          ObjectGraph.contentsOf(original).toList(), ObjectGraph.contentsOf(copy).toList());
    }
    return (adapter == null || inOrder(adapter.split(original), adapter.split(copy)))
        && (ClassLayout.ownerOfEquals(original.getClass()) == Object.class
            || original.equals(copy));
  }

  private boolean sameFields(Object original, Object copy) {
    return sameFields(types.layout(original.getClass()), original, copy);
  }

  private boolean sameFields(ClassLayout layout, Object original, Object copy) {
    for (Field field : layout.readable) {
      Object member = Reflection.get(field, original);
      int before = localHashes;
      if (!same(member, Reflection.get(field, copy))) {
        return differsIn(field) || differsOnlyInside(layout, original, copy);
      } else if (localHashes != before && route != Route.STREAM_IN_MEMORY) {
        refuseLocalHash(layout, original, requireNonNull(member));
      }
    }
    for (Field field : layout.transientFields) {
      if (!isUsable(layout, field, Reflection.get(field, original), Reflection.get(field, copy))) {
        return differsIn(field);
      }
    }
    return layout.transientFields.isEmpty()
        || original instanceof Serializable
        || equalIfItSaysSo(original, copy);
  }

  /**
   * A class that writes its own form may drop spare capacity or a memoized text. That is believed
   * only of its own package's fields, and only if its equals and its toString both see no change.
   */
  private boolean differsOnlyInside(ClassLayout layout, Object original, Object copy) {
    String where = requireNonNull(difference).getDeclaringClass().getPackageName();
    boolean unchanged =
        layout.writesItself
            && layout.overridesEquals
            && !sawLazyObject
            && where.equals(layout.type.getPackageName())
            && Reflection.overrides(layout.type, "toString")
            && original.equals(copy)
            && original.toString().equals(copy.toString());
    difference = unchanged ? null : difference;
    return unchanged;
  }

  /** Such a hash reads back well here, and makes every lookup fail in the next JVM. */
  private static void refuseLocalHash(ClassLayout layout, Object owner, Object member) {
    for (Field field : layout.hashFields) {
      int hash = (Integer) requireNonNull(Reflection.get(field, owner));
      if (hash != 0 && (hash == member.hashCode() || hash == owner.hashCode())) {
        throw new UnstorableException(
            layout.type,
            "keeps in its field "
                + field.getName()
                + " the hash of an enum or a class, which differs between JVMs",
            "Compute the hash when it is needed, or cache a java.util collection.");
      }
    }
  }

  /** A transient field may be left out, but must not be set anew, nor lost if it is final. */
  private boolean isUsable(
      ClassLayout layout, Field field, @Nullable Object original, @Nullable Object copy) {
    if (layout.hasHooks) {
      boolean holdsItsContent =
          !types.isApplications(layout.type)
              && copy != null
              && (original instanceof Map<?, ?> || original instanceof Collection<?>);
      return !holdsItsContent || same(original, copy);
    } else if (ClassLayout.isFinal(field)) {
      return original == null || copy != null;
    }
    Object unset = Array.get(Array.newInstance(field.getType(), 1), 0);
    return !Objects.equals(unset, original) || Objects.equals(unset, copy);
  }

  private boolean differsIn(Field field) {
    difference = difference != null ? difference : field;
    return false;
  }

  private boolean sameContainer(Object original, Object copy) {
    boolean ordered =
        original instanceof List<?>
            || original instanceof Deque<?>
            || original instanceof SortedSet<?>
            || original instanceof SortedMap<?, ?>
            || original instanceof LinkedHashSet<?>
            || original instanceof LinkedHashMap<?, ?>;
    if (!same(CollectionViews.comparatorOf(original), CollectionViews.comparatorOf(copy))) {
      return false;
    } else if (original instanceof Map<?, ?> map) {
      // A member whose hash has changed on the way is there, but cannot be found.
      return copy instanceof Map<?, ?> other
          && sameMembers(entries(map), entries(other), ordered)
          && other.keySet().stream().allMatch(other::containsKey);
    }
    return copy instanceof Collection<?> other
        && ((original instanceof List<?>) == (copy instanceof List<?>))
        && ((original instanceof Set<?>) == (copy instanceof Set<?>))
        && sameMembers((Collection<?>) original, other, ordered)
        && (!(other instanceof Set<?>) || other.stream().allMatch(other::contains));
  }

  private static List<Pair> entries(Map<?, ?> map) {
    List<Pair> entries = new ArrayList<>(map.size());
    map.forEach((key, value) -> entries.add(new Pair(key, value)));
    return entries;
  }

  private record Pair(@Nullable Object key, @Nullable Object value) {}

  private boolean sameMember(@Nullable Object original, @Nullable Object copy) {
    return (original instanceof Pair first && copy instanceof Pair second)
        ? same(first.key, second.key) && same(first.value, second.value)
        : same(original, copy);
  }

  private boolean inOrder(Collection<?> originals, Collection<?> copies) {
    if (originals.size() != copies.size()) {
      return false;
    }
    Iterator<?> copy = copies.iterator();
    for (Object original : originals) {
      if (!sameMember(original, copy.next())) {
        return false;
      }
    }
    return true;
  }

  private boolean sameMembers(Collection<?> originals, Collection<?> copies, boolean ordered) {
    if (ordered || originals.size() != copies.size() || originals.size() == 1) {
      return inOrder(originals, copies);
    }
    Map<Integer, List<@Nullable Object>> candidates = new HashMap<>();
    copies.forEach(
        copy -> candidates.computeIfAbsent(digest(copy), any -> new ArrayList<>()).add(copy));
    for (Object original : originals) {
      List<@Nullable Object> alike = candidates.get(digest(original));
      // With none alike, any comparison will do to name the field.
      if (alike == null
          ? !sameMember(original, copies.iterator().next())
          : !takeMatch(original, alike)) {
        return false;
      }
    }
    return candidates.values().stream().allMatch(List::isEmpty);
  }

  private boolean takeMatch(@Nullable Object original, List<@Nullable Object> candidates) {
    for (int i = 0; i < candidates.size(); i++) {
      int mark = trail.size();
      difference = null;
      if (sameMember(original, candidates.get(i))) {
        candidates.remove(i);
        return true;
      }
      while (trail.size() > mark) {
        assumed.remove(trail.remove(trail.size() - 1));
      }
    }
    return false;
  }

  /** A number that an object and its copy share, from its simple fields alone. */
  private int digest(@Nullable Object member) {
    Object value = member instanceof Pair entry ? entry.key : member;
    if (value == null || value.getClass().isArray()) {
      return 0;
    } else if (Scalars.isScalar(value.getClass()) || value instanceof Enum<?>) {
      return value.hashCode();
    } else if (HibernateObjects.isProxy(value)) {
      return HibernateObjects.isUnloaded(value) ? 0 : digest(HibernateObjects.targetOf(value));
    } else if (!types.isApplications(value.getClass())
        || LibraryAdapters.PROTOBUF_MESSAGES.test(value.getClass())) {
      return 0;
    }
    int digest = 0;
    for (Field field : types.layout(value.getClass()).readable) {
      if (Scalars.isExact(field.getType())) {
        digest = 31 * digest + digest(Reflection.get(field, value));
      }
    }
    return digest;
  }
}
