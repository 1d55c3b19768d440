package io.expiringcache.stores;

import static org.assertj.core.api.Assertions.assertThat;

import io.expiringcache.stores.GeneratedClass.Change;
import io.expiringcache.stores.GeneratedClass.Kind;
import io.expiringcache.stores.internal.codec.Reflection;
import java.io.IOException;
import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Base64;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import java.util.stream.Stream;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Stores objects of generated classes, and reads them where those classes have changed. */
class ChangedClassesTest {
  private static final long SEED = Long.getLong("classes.seed", 1);
  private static final int ROUNDS = Integer.getInteger("classes.rounds", 2);

  /** Two versions of a class {@code Value}, which is nested in a class of the given name. */
  private record Versions(String name, String before, String after) {}

  private static final List<Versions> MUST_MISS =
      List.of(
          new Versions(
              "Reordered",
              "record Value(String payer, String payee) {}",
              "record Value(String payee, String payer) {}"),
          new Versions(
              "NoLongerTransient",
              "static class Value { transient String password; String user; }",
              "static class Value { String password; String user; }"),
          new Versions(
              "Hidden",
              "static class Base { String id; } static class Value extends Base { transient String id; }",
              "static class Base { transient String id; } static class Value extends Base { String id; }"),
          new Versions(
              "InUnserializableParent",
              "static class Base { transient String id; } static class Value extends Base"
                  + " implements java.io.Serializable {}",
              "static class Base { String id; } static class Value extends Base"
                  + " implements java.io.Serializable {}"),
          new Versions(
              "TypeArgument",
              "static class Base<T> { T id; } static class Value extends Base<String> {}",
              "static class Base<T> { T id; } static class Value extends Base<Long> {}"));

  /** What e1efde0 stored for {@code NoLongerTransient} in an {@code AtomicReference}. */
  private static final String RELEASED_LOGIN =
      "eyJmb3JtYXQiOjIsInNhdmVkIjo1LCJ0dGwiOjYwMDAwMDAwMDAwLCJzZXJpYWxpemVkIjqs7QAFc3IAK2ph"
          + "dmEudXRpbC5jb25jdXJyZW50LmF0b21pYy5BdG9taWNSZWZlcmVuY2XmV3HUkSrcQnhwc3IAOGlvLmV4cGly"
          + "aW5nY2FjaGUuc3RvcmVzLmludGVybmFsLmNvZGVjLlN1YnN0aXR1dGUkRmllbGRzAAAAAEfJuRB4cgAxaW8u"
          + "ZXhwaXJpbmdjYWNoZS5zdG9yZXMuaW50ZXJuYWwuY29kZWMuU3Vic3RpdHV0ZQAAAAAAAAABeHB2cgAhZ2Vu"
          + "ZXJhdGVkLk5vTG9uZ2VyVHJhbnNpZW50JFZhbHVlAAAAAPbpcmx4cHVyABNbTGphdmEubGFuZy5PYmplY3Q7"
          + "AAAAAAAAAAB4cAAAAAF0AAh0aGUgdXNlcnB9";

  private static final List<Versions> GENERATED = new ArrayList<>();
  private static URLClassLoader before;
  private static URLClassLoader after;

  /** What a value is put in, to decide its encoding. */
  enum Holder {
    NONE,
    SERIALIZABLE,
    CYCLE
  }

  static final class Ring {
    Object self = this;
    Object content;
  }

  @BeforeAll
  static void compile(@TempDir Path folder) throws IOException {
    Random random = new Random(SEED);
    for (int round = 0; round < ROUNDS; round++) {
      for (Kind kind : Kind.values()) {
        for (Change change : Change.values()) {
          GeneratedClass first = GeneratedClass.random(kind, random);
          GENERATED.add(
              new Versions(
                  "Case" + GENERATED.size(), first.source(), first.after(change, random).source()));
        }
      }
    }
    before = compile(folder.resolve("before"), Versions::before);
    after = compile(folder.resolve("after"), Versions::after);
  }

  private static URLClassLoader compile(Path folder, Function<Versions, String> version)
      throws IOException {
    StringBuilder source = new StringBuilder("package generated;\n");
    Stream.concat(MUST_MISS.stream(), GENERATED.stream())
        .forEach(
            each -> source.append("class %s { %s }%n".formatted(each.name, version.apply(each))));
    Path file = Files.writeString(Files.createDirectory(folder).resolve("All.java"), source);
    String path = folder.toString();
    assertThat(
            ToolProvider.getSystemJavaCompiler()
                .run(null, null, null, "-proc:none", "-cp", path, "-d", path, file.toString()))
        .isZero();
    return new URLClassLoader(
        new URL[] {folder.toUri().toURL()}, ChangedClassesTest.class.getClassLoader());
  }

  @AfterAll
  static void close() throws IOException {
    before.close();
    after.close();
  }

  private static JsonCodec codec(ClassLoader loader, boolean secret) {
    JsonCodec.Builder builder =
        JsonCodec.builder()
            .allowPackage("generated")
            .allowPackage("io.expiringcache.stores")
            .classLoader(loader);
    return (secret ? builder.secret("a secret of the tests") : builder).build();
  }

  private static List<Field> fieldsOf(Class<?> type) {
    return Reflection.withSuperclasses(type)
        .flatMap(level -> Stream.of(level.getDeclaredFields()))
        .filter(field -> !Modifier.isStatic(field.getModifiers()) && field.trySetAccessible())
        .toList();
  }

  /** No two fields of one type get the same value, except booleans, which alternate. */
  private static Object valueFor(String name, Class<?> type) {
    int number = name.hashCode();
    return Map.<Class<?>, Object>of(
            int.class, number, long.class, (long) number, boolean.class, number % 2 == 0)
        .getOrDefault(type, "the " + name);
  }

  private static Object create(Versions versions) throws ReflectiveOperationException {
    Class<?> type = before.loadClass("generated." + versions.name + "$Value");
    Constructor<?> constructor = type.getDeclaredConstructors()[0];
    constructor.setAccessible(true);
    if (type.isRecord()) {
      return constructor.newInstance(
          Stream.of(type.getRecordComponents())
              .map(part -> valueFor(part.getName(), part.getType()))
              .toArray());
    }
    Object value = constructor.newInstance();
    for (Field field : fieldsOf(type)) {
      field.set(value, valueFor(field.getName(), field.getType()));
    }
    return value;
  }

  private static byte[] write(JsonCodec codec, Object value, Holder holder) {
    Ring ring = new Ring();
    ring.content = value;
    return Route.write(
        codec,
        switch (holder) {
          case NONE -> value;
          case SERIALIZABLE -> new AtomicReference<>(value);
          case CYCLE -> ring;
        });
  }

  private static Optional<Object> read(JsonCodec codec, byte[] record) {
    Object read;
    try {
      read = Route.read(codec, record);
    } catch (RuntimeException miss) {
      return Optional.empty();
    }
    return Optional.of(
        read instanceof Ring ring
            ? ring.content
            : read instanceof AtomicReference<?> reference ? reference.get() : read);
  }

  /** A transient field may be empty, but must not hold another's value. */
  private static void assertEveryFieldIsRight(Object original, Object copy, Versions versions) {
    Map<String, Object> saved = new HashMap<>();
    fieldsOf(original.getClass())
        .forEach(field -> saved.put(field.getName(), Reflection.get(field, original)));
    for (Field field : fieldsOf(copy.getClass())) {
      Object value = Reflection.get(field, copy);
      boolean empty = value == null || Set.of(0, 0L, false).contains(value);
      if (!(empty && Modifier.isTransient(field.getModifiers()))) {
        assertThat(saved).as("seed %d, %s", SEED, versions).containsEntry(field.getName(), value);
      }
    }
  }

  @ParameterizedTest
  @CsvSource({
    "NONE, false, value serialized",
    "SERIALIZABLE, false, serialized",
    "CYCLE, false, serialized",
    "NONE, true, encrypted",
    "CYCLE, true, encrypted"
  })
  void aChangedClassIsAMissOrHasEveryFieldRight(Holder holder, boolean secret, String encodings)
      throws ReflectiveOperationException {
    JsonCodec writer = codec(before, secret);
    JsonCodec reader = codec(after, secret);
    Set<String> used = new HashSet<>();
    for (Versions versions : GENERATED) {
      Object original = create(versions);
      byte[] record = write(writer, original, holder);
      used.add(new String(record, StandardCharsets.ISO_8859_1).split("\"", -1)[7]);

      Optional<Object> copy = read(reader, record);

      copy.ifPresent(hit -> assertEveryFieldIsRight(original, hit, versions));
      if (versions.before.equals(versions.after)) {
        assertThat(copy.map(hit -> hit.getClass().getClassLoader())).containsSame(after);
      }
    }
    assertThat(used).containsExactlyInAnyOrder(encodings.split(" ", -1));
  }

  /** The second release wrote the basic checksum for every class, and it ignores transient. */
  @Test
  void aReleasedRecordOpensUnlessItsClassHasAnotherNumberOfFields() {
    byte[] record = Base64.getDecoder().decode(RELEASED_LOGIN);

    Object login = read(codec(before, false), record).orElseThrow();

    assertThat(login).extracting("password", "user").containsExactly(null, "the user");
    assertThat(read(codec(after, false), record)).isEmpty();
  }

  @Test
  void changesThatKeepEveryNameAndDeclaredTypeAreMisses() throws ReflectiveOperationException {
    JsonCodec writer = codec(before, false);
    JsonCodec reader = codec(after, false);
    for (Versions versions : MUST_MISS) {
      for (Holder holder : Holder.values()) {
        byte[] record = write(writer, create(versions), holder);

        assertThat(read(writer, record)).as("%s in %s", versions.name, holder).isPresent();
        assertThat(read(reader, record)).as("%s in %s", versions.name, holder).isEmpty();
      }
    }
  }
}
