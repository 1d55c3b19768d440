package io.expiringcache.stores;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.expiringcache.stores.internal.codec.UnstorableException;
import java.nio.charset.StandardCharsets;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.TreeSet;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Where the list of allowed classes ends, for a codec without a secret. */
class AllowedClassesTest {
  private final JsonCodec noPackages = JsonCodec.builder().build();

  enum Size {
    SMALL
  }

  private static Object carry(JsonCodec codec, Object value) {
    return Route.read(codec, Route.write(codec, value));
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "com.example.*", "com.example.", "com/example"})
  void onlyAPackageCanBeAllowed(String name) {
    assertThatThrownBy(() -> JsonCodec.builder().allowPackage(name))
        .hasMessageContaining("is not a package name");
  }

  @Test
  void aSerializableClassOfTheJdkIsRefusedUnlessItIsListed() {
    for (Object value : List.of(new Random(), new Semaphore(1))) {
      assertThatThrownBy(() -> Route.write(noPackages, value))
          .hasMessageContaining("is not one of the JDK's value types");
      assertThatThrownBy(() -> Route.read(noPackages, Route.write(Route.WITH_SECRET, value)))
          .hasMessageContaining("there is no secret");
    }
  }

  @Test
  void theJdksEnumsAndArraysOfItsInterfacesCanBeInASerializedValue() {
    Object[] members = {TimeUnit.DAYS, new Comparable<?>[] {1}, new Thread[0]};

    assertThat(carry(noPackages, new AtomicReference<>(members)))
        .extracting(copy -> ((AtomicReference<?>) copy).get())
        .isEqualTo(members);
  }

  @Test
  void aClassThatJsonNamesNeedsItsPackage() {
    for (Object value : List.of(Size.SMALL, Size.class, Size[].class, Size[][].class)) {
      byte[] written = Route.write(Samples.CODEC, value);

      assertThat(Route.read(Samples.CODEC, written)).isEqualTo(value);
      assertThatThrownBy(() -> Route.read(noPackages, written))
          .hasStackTraceContaining("is not allowed");
    }
    assertThatThrownBy(() -> Route.write(noPackages, Size.SMALL))
        .isInstanceOf(UnstorableException.class);
    assertThat(carry(noPackages, int[][].class)).isEqualTo(int[][].class);
  }

  /** The later adapter would read what was stored under that name as its own class. */
  @ParameterizedTest
  @ValueSource(strings = {"Long", "HashSet", "first"})
  void anAdapterCannotTakeANameThatIsInUse(String name) {
    JsonCodec.Builder builder =
        JsonCodec.builder()
            .adapt("first", Random.class, random -> List.of(), parts -> new Random())
            .adapt(name, Semaphore.class, semaphore -> List.of(), parts -> new Semaphore(1));

    assertThatThrownBy(builder::build).hasMessageContaining("'" + name + "' is taken");
  }

  @SuppressWarnings("serial")
  static final class Ranking extends TreeSet<Object> {
    Ranking(List<?> members) {
      super(Collections.reverseOrder());
      addAll(members);
    }
  }

  @Test
  void anAdapterOfTheApplicationServesASetWithAComparator() {
    JsonCodec codec =
        JsonCodec.builder().adapt("ranking", Ranking.class, List::copyOf, Ranking::new).build();

    byte[] written = Route.write(codec, new Ranking(List.of("a", "b")));

    assertThat(new String(written, StandardCharsets.UTF_8)).contains("\"value\":[\"ranking\"");
    assertThat((Ranking) Route.read(codec, written)).containsExactly("b", "a");
  }

  static class Shape {
    int sides;
  }

  static final class Square extends Shape {
    int length;
  }

  @Test
  void anAllowedSubclassKeepsTheFieldsThatTheAdapterOfItsParentLeavesOut() {
    JsonCodec codec =
        JsonCodec.builder()
            .allowPackage("io.expiringcache.stores")
            .adapt("shape", Shape.class, shape -> List.of(), parts -> new Shape())
            .build();
    Square square = new Square();
    square.length = 3;

    assertThat(carry(codec, square)).isInstanceOf(Square.class).extracting("length").isEqualTo(3);
  }
}
