package io.expiringcache.stores;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.Serializable;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A JVM has one filter for life, so each is tried in a JVM of its own. */
@SuppressWarnings("serial")
class JvmFilterTest {
  private static final String APPLICATION_AND_JDK = "io.expiringcache.stores.*;java.base/*;!*";

  @TempDir Path folder;

  private static final class Initialized {
    static final List<String> CLASSES = new ArrayList<>();
  }

  static class RejectedBean implements Serializable {
    static {
      Initialized.CLASSES.add("bean");
    }

    String name = "a";
  }

  static final class Subclass extends RejectedBean {}

  record RejectedRecord(String name) {
    static {
      Initialized.CLASSES.add("record");
    }
  }

  enum RejectedEnum {
    ONE;

    static {
      Initialized.CLASSES.add("enum");
    }
  }

  private static void report(Supplier<Object> action) {
    try {
      action.get();
      System.out.println("done");
    } catch (RuntimeException e) {
      System.out.println(e.getMessage());
    }
  }

  static final class Reader {
    /** Each record comes twice: without and with the secret. */
    public static void main(String[] records) {
      for (int i = 0; i < records.length; i++) {
        JsonCodec codec = i % 2 == 0 ? Samples.CODEC : Route.WITH_SECRET;
        byte[] record = Base64.getDecoder().decode(records[i]);
        report(() -> Route.read(codec, record));
      }
      System.out.println("Initialized " + Initialized.CLASSES);
    }
  }

  static final class Writer {
    public static void main(String[] none) {
      for (Route route : Route.values()) {
        report(() -> route.carry(new OwnClasses.Node("root").add("child")));
      }
      report(() -> Route.NO_SETTING.carry(new OwnClasses.Holder(List.of("plain"))));
    }
  }

  private List<String> run(Class<?> main, String filter, List<String> arguments) throws Exception {
    List<String> command =
        new ArrayList<>(
            List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-XX:TieredStopAtLevel=1",
                "-Djdk.serialFilter=" + filter,
                "-cp",
                System.getProperty("java.class.path"),
                main.getName()));
    command.addAll(arguments);
    Path output = folder.resolve("output");
    Process child = new ProcessBuilder(command).redirectOutput(output.toFile()).start();
    try {
      assertThat(child.waitFor(60, TimeUnit.SECONDS)).isTrue();
    } finally {
      child.destroyForcibly();
    }
    return Files.readAllLines(output);
  }

  @Test
  void aRejectedClassIsAMissInEachEncodingAndNoneOfItsCodeRuns() throws Exception {
    List<String> records = new ArrayList<>();
    for (Object value :
        List.of(
            "allowed",
            new RejectedBean(),
            new Subclass(),
            new RejectedBean[0],
            new RejectedRecord("a"),
            RejectedEnum.ONE,
            RejectedRecord.class)) {
      for (Object held : List.of(value, new AtomicReference<>(value))) {
        for (JsonCodec codec : List.of(Samples.CODEC, Route.WITH_SECRET)) {
          records.add(Base64.getEncoder().encodeToString(Route.write(codec, held)));
        }
      }
    }

    List<String> outcomes = run(Reader.class, "!" + getClass().getName() + "$Rejected*", records);

    assertThat(outcomes).hasSize(records.size() + 1).endsWith("Initialized []");
    assertThat(outcomes.subList(0, 4)).containsOnly("done");
    assertThat(outcomes.subList(4, records.size())).doesNotContain("done");
  }

  @Test
  void theRefusalNamesThePatternThatMakesItWork() throws Exception {
    String pattern = "io.expiringcache.stores.internal.codec.Substitute*;";

    List<String> outcomes = run(Writer.class, APPLICATION_AND_JDK, List.of());

    assertThat(outcomes).hasSize(4).endsWith("done");
    assertThat(outcomes.subList(0, 3))
        .allMatch(line -> line.endsWith("add " + pattern + " at the start of jdk.serialFilter."));
    assertThat(run(Writer.class, pattern + APPLICATION_AND_JDK, List.of()))
        .containsExactly("done", "done", "done", "done");
  }

  @Test
  void theRefusalSaysIfALimitOfTheFilterIsAtFault() throws Exception {
    assertThat(run(Writer.class, "maxdepth=2", List.of()).subList(0, 3))
        .allMatch(line -> line.contains("Raise maxdepth"));
  }
}
