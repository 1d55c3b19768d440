package io.expiringcache.stores.internal.codec.serial;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.expiringcache.stores.internal.codec.LibraryAdapters;
import io.expiringcache.stores.internal.codec.Substitute;
import io.expiringcache.stores.internal.codec.UnstorableException;
import java.io.ObjectInputStream;
import java.io.Serializable;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.net.MalformedURLException;
import java.net.URI;
import java.net.URL;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

@SuppressWarnings("serial")
class ForgedClassesTest {
  private static final List<String> RAN = new ArrayList<>();

  /** Written in the place of the next class, whose name is as long, to leave that one untouched. */
  static final class Decoy implements Serializable {}

  static final class Alarm implements Serializable {
    static {
      RAN.add("initializer");
    }

    private void readObject(ObjectInputStream in) {
      RAN.add("readObject");
    }
  }

  record Answer() implements InvocationHandler, Serializable {
    @Override
    public Object invoke(Object proxy, Method method, Object[] arguments) {
      return RAN.add("invoke");
    }
  }

  static Stream<Object> waysToNameAClass() {
    String name = Decoy.class.getName();
    return Stream.of(
        new Decoy(),
        new ArrayList<>(List.of(new Decoy())),
        // JUnit would spread a bare array into arguments.
        Named.of("array", new Decoy[] {new Decoy()}),
        Named.of("empty array", new Decoy[0][0]),
        Decoy[].class,
        Decoy.class,
        new Substitute.Fields(Decoy.class, new Object[0]),
        new Substitute.Constant(Decoy.class, "INSTANCE"),
        new Substitute.Adapted("java-class", List.of(name)),
        new Substitute.Adapted(LibraryAdapters.PROTOBUF, List.of(Decoy.class, new byte[0])),
        new Substitute.Adapted("jackson2-tree", List.of(name)),
        new Substitute.Customized(("[\"" + name + "#\",{}]").getBytes(StandardCharsets.UTF_8)));
  }

  @ParameterizedTest
  @MethodSource("waysToNameAClass")
  void aClassThatIsNotAllowedNeverRuns(Object value) {
    byte[] record = Forgery.replace(Forgery.of(value), "Decoy", "Alarm");
    assertThatThrownBy(() -> Forgery.read(record))
        .satisfies(
            refusal ->
                assertThat(refusal)
                    .hasStackTraceContaining(
                        value instanceof Substitute.Adapted ? "A stored" : "is not allowed"));
    assertThat(RAN).isEmpty();
  }

  @Test
  void theForgeryOfAnAllowedValueIsRead() {
    assertThat(Forgery.read(Forgery.of(new ArrayList<>(List.of(1))))).isEqualTo(List.of(1));
  }

  @Test
  void proxiesAndLambdasAreRefused() {
    Object proxy =
        Proxy.newProxyInstance(
            getClass().getClassLoader(), new Class<?>[] {Runnable.class}, new Answer());
    Runnable lambda = (Runnable & Serializable) () -> RAN.add("lambda");
    for (byte[] record : List.of(Forgery.of(proxy), Forgery.of(lambda))) {
      assertThatThrownBy(() -> Forgery.read(record)).hasStackTraceContaining("is not allowed");
    }
    assertThat(RAN).isEmpty();
  }

  @Test
  void aClassOfTheJdkCannotBeMadeFromFields() {
    byte[] record = Forgery.of(new Substitute.Fields(Thread.class, new Object[0]));
    assertThatThrownBy(() -> Forgery.read(record)).isInstanceOf(UnstorableException.class);
  }

  /** This one has no host, so that the test looks nothing up even if it fails. */
  @Test
  void aUrlIsNotHashedWhileItIsRead() throws MalformedURLException {
    URL url = URI.create("file:/a").toURL();
    byte[] record = Forgery.of(new HashSet<>(List.of(url)));
    assertThatThrownBy(() -> Forgery.read(record)).hasStackTraceContaining("look its host up");
    assertThat(Forgery.read(Forgery.of(url))).isEqualTo(url).hasSameHashCodeAs(url);
  }
}
