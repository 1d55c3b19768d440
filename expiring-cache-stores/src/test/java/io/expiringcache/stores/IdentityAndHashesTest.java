package io.expiringcache.stores;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.expiringcache.stores.internal.codec.UnstorableException;
import java.io.Externalizable;
import java.io.IOException;
import java.io.ObjectInput;
import java.io.ObjectOutput;
import java.io.Serializable;
import java.lang.reflect.Proxy;
import java.nio.charset.StandardCharsets;
import java.time.DayOfWeek;
import java.util.AbstractSet;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** What a caller can notice of a value, though no comparison of its fields in one JVM shows it. */
@SuppressWarnings("serial")
class IdentityAndHashesTest {
  static final class Line {
    int amount;
  }

  record Order(List<Line> lines, Line chosen) {}

  @ParameterizedTest
  @EnumSource
  void anObjectThatOccursTwiceComesBackAsOne(Route route) {
    Line line = new Line();
    Order order = route.carry(new Order(List.of(new Line(), line), line));
    assertThat(order.lines.indexOf(order.chosen)).isEqualTo(1);

    List<String> shared = new ArrayList<>(List.of("a"));
    Map<Integer, List<String>> index = route.carry(Map.of(1, shared, 2, shared));
    assertThat(index.get(1)).isSameAs(index.get(2));
  }

  record Tag(String name) {}

  @Test
  void anImmutableObjectThatOccursTwiceIsStillPlainData() {
    List<Tag> tags = List.of(new Tag("a"));
    assertThat(new String(Route.write(Samples.CODEC, List.of(tags, tags)), StandardCharsets.UTF_8))
        .startsWith("{\"format\":1");
  }

  static final class Document {
    static final Object ABSENT = new Absent();

    private static final class Absent {}
  }

  @ParameterizedTest
  @EnumSource
  void aMarkerThatItsOuterClassHoldsKeepsItsIdentity(Route route) {
    assertThat(route.carry(List.of(Document.ABSENT)).get(0)).isSameAs(Document.ABSENT);
  }

  static final class Prehashed {
    final Object part;
    final int hash;

    Prehashed(Object part) {
      this.part = part;
      this.hash = Objects.hash(part, 1);
    }

    @Override
    public boolean equals(@Nullable Object other) {
      return other instanceof Prehashed that && part.equals(that.part);
    }

    @Override
    public int hashCode() {
      return hash;
    }
  }

  /** As a persistent map's node is. */
  record Leaf(int hash, Object key, Object value) {
    Leaf(Object key, Object value) {
      this(key.hashCode(), key, value);
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"NO_SETTING", "SECRET"})
  void aHashThatHoldsOnlyInThisJvmIsNotStored(Route route) {
    for (Object value :
        List.of(
            new Prehashed(DayOfWeek.MONDAY),
            new Prehashed(List.of(String.class)),
            new Leaf(DayOfWeek.MONDAY, 1))) {
      assertThatThrownBy(() -> route.carry(value)).hasMessageContaining("differs between JVMs");
      assertThat(Route.COPIER.carry(value)).isEqualTo(value);
    }
    for (Object value : List.of(new Prehashed("a"), new Leaf("a", DayOfWeek.MONDAY))) {
      assertThat(route.carry(value)).isEqualTo(value);
    }
  }

  /** Finds its one member by a number that stands for the JVM's hash of it. */
  static final class Bucket extends AbstractSet<String> implements Serializable {
    static int slotInThisJvm;
    final int slot = slotInThisJvm;

    @Override
    public boolean contains(Object member) {
      return slot == slotInThisJvm;
    }

    @Override
    public Iterator<String> iterator() {
      return List.of("a").iterator();
    }

    @Override
    public int size() {
      return 1;
    }
  }

  @Test
  void aSetThatCannotFindItsMembersInTheNextJvmIsAMiss() {
    byte[] record = Route.write(Samples.CODEC, new Bucket());
    assertThat(Route.read(Samples.CODEC, record)).isInstanceOf(Bucket.class);
    Bucket.slotInThisJvm++;
    assertThatThrownBy(() -> Route.read(Samples.CODEC, record))
        .hasMessageContaining("cannot find its own keys");
  }

  /** Writes so many of its numbers, and is equal to any other, as an entity may be. */
  public static final class Numbers implements Externalizable {
    int[] slots = {1, 2, 0, 0};
    int written = 2;

    public Numbers() {}

    @Override
    public void writeExternal(ObjectOutput out) throws IOException {
      out.writeObject(Arrays.copyOf(slots, written));
    }

    @Override
    public void readExternal(ObjectInput in) throws IOException, ClassNotFoundException {
      slots = (int[]) in.readObject();
      written = slots.length;
    }

    @Override
    public boolean equals(@Nullable Object other) {
      return other instanceof Numbers;
    }

    @Override
    public int hashCode() {
      return 1;
    }

    @Override
    public String toString() {
      return Arrays.toString(Arrays.stream(slots).filter(number -> number != 0).toArray());
    }
  }

  @ParameterizedTest
  @EnumSource
  void aClassThatWritesItselfMayDropSpareCapacityButNoContent(Route route) {
    Numbers numbers = new Numbers();
    assertThat(route.carry(numbers)).hasToString("[1, 2]");
    numbers.written = 1;
    assertThatThrownBy(() -> route.carry(numbers)).hasMessageContaining("in its field slots");
  }

  interface Projection {}

  @Test
  void aRefusalNamesTheProxysInterfaceOrTheLockAndNotWhatIsAroundThem() {
    Object proxy =
        Proxy.newProxyInstance(
            getClass().getClassLoader(),
            new Class<?>[] {Projection.class},
            (self, method, arguments) -> 0);
    assertThatThrownBy(() -> Route.SECRET.carry(List.of(proxy)))
        .isInstanceOf(UnstorableException.class)
        .hasMessageContaining("Projection is implemented by a proxy");
    assertThatThrownBy(() -> Route.SECRET.carry(new Leaf("a", new Object())))
        .hasMessageStartingWith("java.lang.Object is not Serializable");
  }
}
