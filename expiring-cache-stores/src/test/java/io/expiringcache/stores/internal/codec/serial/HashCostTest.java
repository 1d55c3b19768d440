package io.expiringcache.stores.internal.codec.serial;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.expiringcache.stores.internal.codec.AllowedTypes;
import io.expiringcache.stores.internal.codec.json.JsonMapping;
import io.expiringcache.stores.internal.codec.values.ValueCodec;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.Serializable;
import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.hibernate.collection.spi.PersistentBag;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Nodes that share their children, so that each level doubles the work of a hash by content. */
@SuppressWarnings("serial")
class HashCostTest {
  private final ValueCodec codec =
      new ValueCodec(
          new JsonMapping(
              new AllowedTypes(
                  List.of(getClass().getPackageName()), List.of(), getClass().getClassLoader()),
              List.of()),
          List.of());

  abstract static class Node {
    Object id = "id";
    Object left;
    Object right;

    Object left() {
      return left;
    }

    Object right() {
      return right;
    }
  }

  static class ByFields extends Node {
    @Override
    public int hashCode() {
      return Objects.hash(left, right);
    }

    @Override
    public boolean equals(Object other) {
      return this == other;
    }
  }

  static final class Inheriting extends ByFields implements Serializable {}

  static final class ByGetters extends Node {
    @Override
    public int hashCode() {
      return 31 * Objects.hashCode(left()) + Objects.hashCode(right());
    }

    @Override
    public boolean equals(Object other) {
      return this == other;
    }
  }

  static final class ByHelper extends Node {
    @Override
    public int hashCode() {
      return hashOf(this);
    }

    @Override
    public boolean equals(Object other) {
      return this == other;
    }
  }

  private static int hashOf(Node node) {
    return Objects.hash(node.left, node.right);
  }

  static final class ById extends Node {
    @Override
    public int hashCode() {
      return getClass().hashCode() + Long.hashCode(7_000_000_000L) + id.hashCode();
    }

    @Override
    public boolean equals(Object other) {
      return this == other || (other instanceof ById that && id.equals(that.id));
    }
  }

  static final class DeeplyEqual extends Node {
    @Override
    public boolean equals(Object other) {
      return other instanceof DeeplyEqual that && Objects.equals(left, that.left);
    }

    @Override
    public int hashCode() {
      return 1;
    }
  }

  static final class Native implements Serializable {
    final List<Native> children = new ArrayList<>();

    @Override
    public int hashCode() {
      return children.hashCode();
    }

    @Override
    public boolean equals(Object other) {
      return this == other;
    }
  }

  /** The set is filled first, so that making it hashes nothing. */
  private static Set<Object> shared(int levels, Supplier<Node> nodes) {
    Node node = nodes.get();
    Set<Object> set = new HashSet<>(List.of(node));
    for (int i = 1; i < levels; i++) {
      Node child = nodes.get();
      node.left = child;
      node.right = child;
      node = child;
    }
    return set;
  }

  private Object carry(Object value, boolean fieldsLater) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    new SerialWriter(bytes, codec.json, fieldsLater).writeValue(value);
    return SerialReader.read(bytes.toByteArray(), codec.json, false);
  }

  static Stream<Named<Supplier<Node>>> hashedByContent() {
    return Stream.of(
        Named.of("fields", ByFields::new),
        Named.of("inherited", Inheriting::new),
        Named.of("getters", ByGetters::new),
        Named.of("helper", ByHelper::new));
  }

  @ParameterizedTest
  @MethodSource("hashedByContent")
  void aHashByContentIsCountedHoweverItIsWritten(Supplier<Node> nodes) throws IOException {
    for (boolean fieldsLater : List.of(false, true)) {
      assertThat((Set<?>) carry(shared(8, nodes), fieldsLater)).hasSize(1);
      assertThatThrownBy(() -> carry(shared(24, nodes), fieldsLater))
          .hasStackTraceContaining("past a limit on");
    }
  }

  @Test
  void aSerializableClassIsCountedThroughItsLists() {
    Native node = new Native();
    Set<Object> set = new HashSet<>(List.of(node));
    for (int i = 0; i < 24; i++) {
      Native child = new Native();
      node.children.addAll(List.of(child, child));
      node = child;
    }

    assertThatThrownBy(() -> carry(set, false)).hasStackTraceContaining("past a limit on");
  }

  @Test
  void aPutOfSuchAValueIsRefusedWithTheReason() {
    assertThatThrownBy(() -> codec.encode(shared(24, ByFields::new)))
        .hasMessageContaining("past a limit on");
  }

  @Test
  void entitiesMayShareAsMuchAsTheyLike() throws IOException {
    for (boolean fieldsLater : List.of(false, true)) {
      assertThat((Set<?>) carry(shared(60, ById::new), fieldsLater)).hasSize(1);
    }
  }

  @Test
  void aBagEndsTheCountSinceItsHashIgnoresItsMembers() throws IOException {
    Node node = new ByFields();
    for (int i = 0; i < 30; i++) {
      Node parent = new ByFields();
      parent.left = new PersistentBag<>(null, new ArrayList<>(List.of(node, node)));
      assertThat(parent.left.hashCode()).isEqualTo(System.identityHashCode(parent.left));
      node = parent;
    }

    assertThat((Set<?>) carry(new HashSet<>(List.of(node)), false)).hasSize(1);
  }

  @Test
  void onlyTheFieldsThatHashCodeOrEqualsReadsCount() {
    assertThat(HashedFields.of(ById.class)).map(Field::getName).containsExactly("id");
    assertThat(HashedFields.of(ByGetters.class))
        .map(Field::getName)
        .containsExactly("left", "right");
    assertThat(HashedFields.of(DeeplyEqual.class)).map(Field::getName).containsExactly("left");
    assertThat(HashedFields.of(Node.class)).isEmpty();
  }
}
