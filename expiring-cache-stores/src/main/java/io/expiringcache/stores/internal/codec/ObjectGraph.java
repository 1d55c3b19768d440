package io.expiringcache.stores.internal.codec;

import static java.util.Objects.requireNonNull;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Walks from an object to those that it holds, and loads nothing on the way. */
public final class ObjectGraph {
  private static final int MAX_SEARCHED = 100_000;

  /** The step is a field's name after a dot, or brackets for any member of a container. */
  public record Member(String step, @Nullable Object value) {}

  private ObjectGraph() {}

  public static Stream<Member> members(Object owner, AllowedTypes types) {
    Class<?> type = owner.getClass();
    if (HibernateObjects.isUnloaded(owner)) {
      return Stream.empty();
    } else if (HibernateObjects.isProxy(owner)) {
      return Stream.of(new Member("", HibernateObjects.targetOf(owner)));
    }
    Stream<Member> contents = contentsOf(owner).map(member -> new Member("[]", member));
    if (AllowedTypes.isJdk(type) || type.isArray()) {
      return contents;
    }
    ClassLayout layout = types.layout(type);
    boolean container = owner instanceof Collection<?> || owner instanceof Map<?, ?>;
    if (container && !types.isApplications(type)) {
      return contents;
    }
    // With hooks, a library's class may keep all that it has in transient fields.
    return Stream.concat(
        container ? contents : Stream.empty(),
        Stream.concat(
                layout.readable.stream(),
                layout.hasHooks ? layout.transientFields.stream() : Stream.empty())
            .map(field -> new Member("." + field.getName(), Reflection.get(field, owner))));
  }

  /** The objects of a kind that are reached without passing through another of that kind. */
  public static List<Object> outermost(Predicate<Class<?>> kind, Object root, AllowedTypes types) {
    List<Object> found = new ArrayList<>();
    Set<Object> seen = Collections.newSetFromMap(new IdentityHashMap<>());
    Queue<Object> open = new ArrayDeque<>(List.of(root));
    while (!open.isEmpty() && seen.size() < MAX_SEARCHED) {
      Object next = open.remove();
      if (kind.test(next.getClass())) {
        found.add(next);
      } else {
        members(next, types)
            .limit(MAX_SEARCHED)
            .map(Member::value)
            .filter(value -> value != null && seen.add(value))
            .forEach(open::add);
      }
    }
    return found;
  }

  private static boolean isOf(Class<?> wanted, Object value) {
    return wanted == Object.class
        ? value.getClass() == Object.class
        : wanted.isInstance(value) || wanted.isInstance(Reflection.replacementOf(value));
  }

  /** What the JDK's kinds of container hold. */
  public static Stream<?> contentsOf(Object owner) {
    if (owner instanceof Object[] array) {
      return Arrays.stream(array);
    } else if (owner instanceof Collection<?> members) {
      return members.stream();
    } else if (owner instanceof Map<?, ?> map) {
      return map.entrySet().stream().flatMap(ObjectGraph::contentsOf);
    } else if (owner instanceof Map.Entry<?, ?> entry) {
      return Stream.of(entry.getKey(), entry.getValue());
    } else if (owner instanceof AtomicReference<?> reference) {
      return Stream.ofNullable(reference.get());
    }
    return owner instanceof Optional<?> optional ? optional.stream() : Stream.empty();
  }

  /**
   * The way to the nearest object that is of a class or is serialized as one, such as {@code
   * Order.lines[].product}. No data is in it.
   */
  public static Optional<String> pathTo(Class<?> wanted, Object root, AllowedTypes types) {
    Set<Object> seen = Collections.newSetFromMap(new IdentityHashMap<>());
    Queue<Member> open =
        new ArrayDeque<>(List.of(new Member(root.getClass().getSimpleName(), root)));
    try {
      while (!open.isEmpty() && seen.size() < MAX_SEARCHED) {
        Member next = open.remove();
        Object value = requireNonNull(next.value);
        if (isOf(wanted, value)) {
          return value == root ? Optional.empty() : Optional.of(next.step);
        }
        members(value, types)
            .limit(MAX_SEARCHED)
            .filter(
                member ->
                    member.value != null && next.step.length() < 300 && seen.add(member.value))
            .forEach(member -> open.add(new Member(next.step + member.step, member.value)));
      }
    } catch (RuntimeException | LinkageError cannotBeWalked) {
      return Optional.empty();
    }
    return Optional.empty();
  }
}
