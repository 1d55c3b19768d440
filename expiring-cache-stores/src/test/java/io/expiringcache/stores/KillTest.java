package io.expiringcache.stores;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import io.expiringcache.ExpiringCache;
import io.expiringcache.Ttl;
import java.io.BufferedReader;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** Kills a child JVM at random moments. -Dkill.rounds sets how many times. */
class KillTest extends DiskFixture {
  private static final int KEYS = 20;

  /** Step n of an endless sequence, which parent and child both know. */
  private static void step(
      int n, BiConsumer<Integer, String> put, Consumer<Integer> remove, Runnable clear) {
    SplittableRandom random = new SplittableRandom(n);
    int key = random.nextInt(KEYS);
    int kind = random.nextInt(100);
    if (kind == 0) {
      clear.run();
    } else if (kind < 25) {
      remove.accept(key);
    } else {
      put.accept(key, n + "x".repeat(random.nextInt(6000)));
    }
  }

  /** The child: prints each step's number once the step has returned. */
  public static void main(String[] args) {
    DiskStore store = DiskStore.open(Path.of(args[0]), Long.parseLong(args[2]), Samples.CODEC);
    fillAndClearWithoutEnd(store);
    var cache = ExpiringCache.builder().name("a").ttl(Ttl.FOREVER).store(store).build();
    for (int n = Integer.parseInt(args[1]); !System.out.checkError(); n++) {
      step(n, cache::put, cache::remove, cache::clear);
      System.out.print(n + "\n");
    }
  }

  /** So that kills also fall among the batches and checkpoints that follow a larger clear. */
  private static void fillAndClearWithoutEnd(DiskStore store) {
    var other = ExpiringCache.builder().name("other").store(store).build();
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

  @Test
  @Timeout(1200)
  void everyWriteThatReturnedSurvives() throws Exception {
    Random random = new Random(1);
    Map<Integer, Object> expected = new HashMap<>();
    int next = 0;
    for (int round = Integer.getInteger("kill.rounds", 4); round > 0; round--) {
      Process child =
          new ProcessBuilder(
                  Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                  "-XX:TieredStopAtLevel=1",
                  "-Dorg.sqlite.tmpdir=" + folder,
                  "-cp",
                  System.getProperty("java.class.path"),
                  KillTest.class.getName(),
                  folder.toString(),
                  "" + next,
                  // The small file is soon full, and the large one has detached checkpoints.
                  "" + (round % 2 == 0 ? 4 << 20 : 64 << 20))
              .redirectError(ProcessBuilder.Redirect.DISCARD)
              .start();
      int killAfter = next + random.nextInt(1500);
      try (BufferedReader done = child.inputReader()) {
        for (String line = done.readLine(); line != null; line = done.readLine()) {
          assertThat(line).isEqualTo("" + next);
          step(next, expected::put, expected::remove, expected::clear);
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
      Map<Integer, Object> found = new HashMap<>();
      IntStream.range(0, KEYS).forEach(key -> found.compute(key, (k, none) -> cache.get(k)));
      store.forget("other");
      awaitRows(found.size());
      assertThat(files()).noneMatch(name -> name.contains("damaged"));
      stop();
      if (!found.equals(expected)) {
        // The step that was under way may have been written, whole.
        step(next++, expected::put, expected::remove, expected::clear);
      }
      assertThat(found).isEqualTo(expected);
    }
  }
}
