package io.expiringcache.stores;

import static java.util.stream.Collectors.joining;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/** The source of a class {@code Value}: a record, or a class with a superclass {@code Base}. */
record GeneratedClass(Kind kind, List<Member> members) {
  /** Most are texts, since only fields of one type can be swapped unnoticed. */
  private static final List<String> TYPES =
      List.of("String", "String", "String", "Object", "int", "long", "boolean");

  enum Kind {
    RECORD,
    SERIALIZABLE_RECORD,
    CLASS,
    SERIALIZABLE_CLASS,
    SERIALIZABLE_SUBCLASS;

    boolean isRecord() {
      return this == RECORD || this == SERIALIZABLE_RECORD;
    }
  }

  enum Change {
    NONE,
    REORDER,
    RENAME,
    MOVE,
    ADD,
    REMOVE,
    RETYPE,
    TRANSIENT,
    SWAP_TRANSIENT,
    RECORD_OR_CLASS
  }

  record Member(String name, String type, boolean inherited, boolean isTransient) {
    Member toggled() {
      return new Member(name, type, inherited, !isTransient);
    }
  }

  static GeneratedClass random(Kind kind, Random random) {
    boolean isClass = !kind.isRecord();
    return new GeneratedClass(
        kind,
        IntStream.range(0, 2 + random.nextInt(3))
            .mapToObj(
                i ->
                    new Member(
                        "field" + i,
                        TYPES.get(random.nextInt(TYPES.size())),
                        isClass && random.nextBoolean(),
                        isClass && random.nextInt(5) == 0))
            .toList());
  }

  GeneratedClass after(Change change, Random random) {
    List<Member> next = new ArrayList<>(members);
    int at = random.nextInt(next.size());
    int other = (at + 1 + random.nextInt(next.size() - 1)) % next.size();
    Member old = next.get(at);
    switch (change) {
      case NONE -> {}
      case REORDER -> Collections.swap(next, at, other);
      case RENAME -> next.set(at, new Member("renamed", old.type, old.inherited, old.isTransient));
      case MOVE -> next.set(at, new Member(old.name, old.type, !old.inherited, old.isTransient));
      case ADD -> next.add(at, new Member("added", old.type, old.inherited, false));
      case REMOVE -> next.remove(at);
      case RETYPE -> {
        String type = old.type.equals("long") ? "int" : "long";
        next.set(at, new Member(old.name, type, old.inherited, old.isTransient));
      }
      case TRANSIENT -> next.set(at, old.toggled());
      case SWAP_TRANSIENT -> {
        next.set(at, old.toggled());
        next.set(other, next.get(other).toggled());
      }
      case RECORD_OR_CLASS -> {
        Collections.reverse(next);
        return new GeneratedClass(kind.isRecord() ? Kind.CLASS : Kind.RECORD, next);
      }
    }
    return new GeneratedClass(kind, next);
  }

  /** The declarations, for the body of an outer class. */
  String source() {
    String marker = " implements java.io.Serializable";
    String own = kind == Kind.RECORD || kind == Kind.CLASS ? "" : marker;
    if (kind.isRecord()) {
      String components = members.stream().map(m -> m.type + " " + m.name).collect(joining(", "));
      return "record Value(" + components + ")" + own + " {}";
    }
    // With a fixed number, Java serialization by itself would notice no change.
    UnaryOperator<String> body = fields -> " { static final long serialVersionUID = 1; " + fields;
    return "static class Base"
        + (kind == Kind.SERIALIZABLE_CLASS ? marker : "")
        + body.apply(fields(true))
        + "} static class Value extends Base"
        + own
        + body.apply(fields(false))
        + "}";
  }

  private String fields(boolean inherited) {
    return members.stream()
        .filter(member -> member.inherited == inherited)
        .map(m -> (m.isTransient ? "transient " : "") + m.type + " " + m.name + "; ")
        .collect(joining());
  }
}
