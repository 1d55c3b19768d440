package io.expiringcache.stores;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import io.expiringcache.CacheRegistry;
import io.expiringcache.ExpiringCache;
import io.expiringcache.ManualTicker;
import io.expiringcache.Ttl;
import java.io.BufferedReader;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Kills a child JVM at random moments. Its caches have tags, a budget, copies and refreshes, and
 * half of the time a secret. -Dkill.rounds sets how many times.
 */
class KillTest extends DiskFixture {
  private static final int KEYS = 20;
  private static final int TAGS = 8;
  private static final Duration REFRESH_AFTER = Duration.ofMillis(1);

  private enum Action {
    PUT,
    REFRESH,
    REMOVE,
    REMOVE_TAG,
    REMOVE_TAG_EVERYWHERE,
    CLEAR
  }

  /** A step of an endless sequence, which parent and child both know. */
  private record Step(Action action, int key, String tag, String text) {
    static Step number(int n) {
      SplittableRandom random = new SplittableRandom(n);
      int kind = random.nextInt(100);
      Action action = kind < 20 ? Action.REMOVE : kind < 40 ? Action.REFRESH : Action.PUT;
      return new Step(
          kind == 0
              ? Action.CLEAR
              : kind < 4 ? Action.REMOVE_TAG : kind < 7 ? Action.REMOVE_TAG_EVERYWHERE : action,
          random.nextInt(KEYS),
          "tag" + random.nextInt(TAGS),
          n + "x".repeat(random.nextInt(6000)));
    }

    /** Its first element is its tag. */
    List<String> value() {
      return new ArrayList<>(List.of(tag, text));
    }

    void expectIn(Map<Integer, List<String>> entries) {
      switch (action) {
        case PUT, REFRESH -> entries.put(key, value());
        case REMOVE -> entries.remove(key);
        case CLEAR -> entries.clear();
        default -> entries.values().removeIf(value -> value.get(0).equals(tag));
      }
    }

    void take(CacheRegistry registry, ManualTicker ticker) {
      ExpiringCache<Object, Object> cache = registry.getOrCreate("a");
      switch (action) {
        case PUT -> cache.put(key, value());
        case REMOVE -> cache.remove(key);
        case REMOVE_TAG -> cache.removeByTag(tag);
        case REMOVE_TAG_EVERYWHERE -> registry.removeByTag(tag);
        case CLEAR -> cache.clear();
        default -> refresh(cache, ticker);
      }
    }

    /** It may take several reads, since the budget can evict the entry between two of them. */
    private void refresh(ExpiringCache<Object, Object> cache, ManualTicker ticker) {
      for (boolean done = false; !done; ticker.advance(REFRESH_AFTER)) {
        List<?> read = (List<?>) cache.get(key, same -> value());
        done = read.equals(value());
        read.clear();
      }
      // A refresh does not wait for the disk, but the write behind it does.
      cache.remove(KEYS);
    }
  }

  private static JsonCodec codec(boolean withSecret) {
    return withSecret
        ? JsonCodec.builder().secret("a-secret-for-this-test").build()
        : Samples.CODEC;
  }

  /** The child: prints each step's number once the step has returned. */
  public static void main(String[] args) {
    JsonCodec codec = codec(Boolean.parseBoolean(args[3]));
    DiskStore store = DiskStore.open(Path.of(args[0]), Long.parseLong(args[2]), codec);
    ManualTicker ticker = new ManualTicker();
    CacheRegistry registry =
        CacheRegistry.builder()
            .maxMemory(160 << 10)
            .eachCache((name, builder) -> builder.store(store))
            .build();
    registry.getOrCreate(
        "a",
        builder ->
            builder
                .ttl(Ttl.FOREVER)
                .ticker(ticker)
                .refreshAfter(REFRESH_AFTER, Runnable::run)
                .copyOnRead(codec.copier())
                .tagger((key, value) -> List.of((String) ((List<?>) value).get(0))));
    fillAndClearWithoutEnd(registry.getOrCreate("other"));
    for (int n = Integer.parseInt(args[1]); !System.out.checkError(); n++) {
      Step.number(n).take(registry, ticker);
      System.out.print(n + "\n");
    }
  }

  /** So that kills also fall among the batches and checkpoints that follow a larger clear. */
  private static void fillAndClearWithoutEnd(ExpiringCache<Object, Object> other) {
    Map<Object, Object> rows = new HashMap<>();
    IntStream.range(0, 600).forEach(key -> rows.put(key, "x".repeat(300)));
    Thread thread =
        new Thread(
            () -> {
              while (true) {
                other.getAll(rows.keySet(), keys -> rows);
                other.clear();
              }
            });
    thread.setDaemon(true);
    thread.start();
  }

  private Process startChild(int firstStep, int round, boolean withSecret) throws IOException {
    return new ProcessBuilder(
            Path.of(System.getProperty("java.home"), "bin", "java").toString(),
            "-XX:TieredStopAtLevel=1",
            "-Dorg.sqlite.tmpdir=" + folder,
            "-cp",
            System.getProperty("java.class.path"),
            KillTest.class.getName(),
            folder.toString(),
            "" + firstStep,
            // The small file is soon full, and the large one has detached checkpoints.
            "" + (round % 2 == 0 ? 4 << 20 : 64 << 20),
            "" + withSecret)
        .redirectError(ProcessBuilder.Redirect.DISCARD)
        .start();
  }

  private Map<Integer, Object> stored() {
    Map<Integer, Object> found = new HashMap<>();
    IntStream.range(0, KEYS).forEach(key -> found.compute(key, (k, none) -> cache.get(k)));
    return found;
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  @Timeout(1200)
  void everyWriteThatReturnedSurvives(boolean withSecret) throws Exception {
    codec = codec(withSecret);
    Random random = new Random(withSecret ? 2 : 1);
    Map<Integer, List<String>> expected = new HashMap<>();
    int next = 0;
    for (int round = (Integer.getInteger("kill.rounds", 4) + 1) / 2; round > 0; round--) {
      Process child = startChild(next, round, withSecret);
      int killAfter = next + random.nextInt(1500);
      try (BufferedReader done = child.inputReader()) {
        for (String line = done.readLine(); line != null; line = done.readLine()) {
          assertThat(line).isEqualTo("" + next);
          Step.number(next).expectIn(expected);
          if (next++ == killAfter) {
            assertThatIllegalStateException()
                .isThrownBy(this::restart)
                .withMessageContaining("in use by another process")
                .withMessageContaining("\"Rolling updates\" in Expiring Cache's docs/disk.md");
            child.toHandle().destroyForcibly();
          }
        }
      } finally {
        child.destroyForcibly().waitFor();
      }
      assertThat(next).isGreaterThan(killAfter);

      restart();
      Map<Integer, Object> found = stored();
      store.forget("other");
      awaitRows(found.size());
      assertThat(files()).noneMatch(name -> name.contains("damaged"));
      if (!found.equals(expected)) {
        // The step that was under way may have been written, whole.
        Step.number(next++).expectIn(expected);
      }
      assertThat(found).isEqualTo(expected);

      // Each entry has come back with its own tag, and no other.
      for (int tag = 0; tag < TAGS / 2; tag++) {
        cache.removeByTag("tag" + tag);
        new Step(Action.REMOVE_TAG, 0, "tag" + tag, "").expectIn(expected);
        assertThat(stored()).isEqualTo(expected);
      }
      assertThat(cache.stats().unreadableRecords()).isZero();
      stop();
    }
  }
}
