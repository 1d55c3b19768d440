package io.expiringcache.internal.sizing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.expiringcache.ExpiringCache;
import java.io.IOException;
import java.lang.reflect.Proxy;
import java.nio.file.Path;
import java.util.AbstractList;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class ObjectSizerTest {
  private static final int SEEDS = Integer.getInteger("sizing.seeds", 200);

  private static long sizeOf(Object value) {
    return ObjectSizer.measure(true, value, 1, Long.MAX_VALUE).bytes();
  }

  @Test
  void isWithinFifteenPerCentOfJolWithCompressedReferencesOnAndOff() throws Exception {
    for (Process child :
        List.of(compare("+", JolComparison.class), compare("-", JolComparison.class))) {
      List<String> lines = child.inputReader().lines().toList();

      assertThat(child.waitFor()).as("%s", lines).isZero();
      assertThat(lines)
          .filteredOn(line -> line.startsWith("= "))
          .hasSizeGreaterThan(70)
          .filteredOn(line -> Math.abs(Double.parseDouble(line.split(": ")[1]) - 1) > 0.15)
          .isEmpty();
    }
  }

  /** {@code -Dsizing.seeds=N} tries more. */
  @Test
  void randomValuesAreCountedWithinHalfAgainOfWhatJolFinds() throws Exception {
    Process child = compare("+", RandomValuesComparison.class);
    List<String> lines = child.inputReader().lines().toList();
    assertThat(child.waitFor()).as("%s", lines).isZero();
    assertThat(lines)
        .filteredOn(line -> line.startsWith("= "))
        .hasSize(SEEDS)
        .filteredOn(
            line -> Math.abs(Math.log(Double.parseDouble(line.split(": ")[1]))) > Math.log(1.5))
        .isEmpty();
  }

  private static Process compare(String compressed, Class<?> main) throws IOException {
    return new ProcessBuilder(
            Path.of(System.getProperty("java.home"), "bin", "java").toString(),
            "-XX:" + compressed + "UseCompressedOops",
            "-XX:TieredStopAtLevel=1",
            "-XX:+UseSerialGC",
            // Only for JOL, which is slow without. The estimate never opens the JDK's classes.
            "--add-opens=java.base/java.lang=ALL-UNNAMED",
            "--add-opens=java.base/java.math=ALL-UNNAMED",
            "--add-opens=java.base/java.util=ALL-UNNAMED",
            "--add-opens=java.base/java.util.concurrent=ALL-UNNAMED",
            "--add-opens=java.base/java.nio=ALL-UNNAMED",
            "-Djol.magicFieldOffset=true",
            "-Djol.skipHotspotSAAttach=true",
            "-Djol.skipDynamicAttach=true",
            "-cp",
            System.getProperty("java.class.path"),
            main.getName(),
            String.valueOf(SEEDS))
        .redirectErrorStream(true)
        .start();
  }

  static final class Link {
    Object next;

    Link(Object next) {
      this.next = next;
    }
  }

  private static Link chain(int length) {
    Link first = new Link(null);
    for (int i = 1; i < length; i++) {
      first = new Link(first);
    }
    return first;
  }

  @Test
  void countsEachObjectOnceInCyclesAndDeepChains() {
    long one = sizeOf(new Link(null));
    Link ring = new Link(null);
    ring.next = new Link(ring);
    List<Object> inItself = new ArrayList<>();
    inItself.add(inItself);

    assertThat(sizeOf(ring)).isEqualTo(2 * one);
    assertThat(sizeOf(inItself)).isEqualTo(sizeOf(new ArrayList<>(List.of(true))));
    assertThat(ObjectSizer.measure(ring, ring.next, 1, Long.MAX_VALUE).bytes()).isEqualTo(2 * one);
    assertThat(sizeOf(chain(100_000))).isEqualTo(100_000 * one);
    assertThatThrownBy(() -> sizeOf(chain(SampledWalk.MAX_OBJECTS + 1)))
        .hasMessageContaining("too many");
  }

  @Test
  void stopsAtWhatLivesOnWithoutTheValue() {
    long alone = sizeOf(new Link(null));
    byte[] hidden = new byte[100_000];
    Object proxy =
        Proxy.newProxyInstance(
            getClass().getClassLoader(), new Class<?>[] {Runnable.class}, (p, m, a) -> hidden);

    assertThat(
            List.of(
                String.class,
                String.class.getMethods()[0],
                TimeUnit.DAYS,
                getClass().getClassLoader(),
                Thread.currentThread(),
                ForkJoinPool.commonPool(),
                ExpiringCache.builder().build()))
        .allSatisfy(shared -> assertThat(sizeOf(new Link(shared))).isEqualTo(alone));
    assertThat(sizeOf(proxy)).isLessThan(100);
  }

  @Test
  void neverAsksALazyCollectionEvenThroughTheJdksViews() {
    AtomicInteger touches = new AtomicInteger();
    byte[] loadedSoFar = new byte[10_000];
    List<Object> lazy =
        new AbstractList<>() {
          @Override
          public Object get(int index) {
            touches.incrementAndGet();
            return loadedSoFar;
          }

          @Override
          public int size() {
            return touches.incrementAndGet();
          }
        };
    List<Object> overriding =
        new ArrayList<>() {
          @Override
          public int size() {
            return touches.incrementAndGet();
          }
        };

    assertThat(
            List.of(
                lazy,
                Collections.unmodifiableList(lazy),
                Collections.unmodifiableCollection(Collections.synchronizedList(lazy)),
                Collections.checkedList(lazy, Object.class)))
        .allSatisfy(value -> assertThat(sizeOf(value)).isBetween(10_000L, 10_300L));
    assertThatThrownBy(() -> sizeOf(overriding)).isInstanceOf(UnmeasurableException.class);
    assertThatThrownBy(() -> sizeOf(Collections.unmodifiableList(overriding)))
        .isInstanceOf(UnmeasurableException.class);
    assertThat(touches).hasValue(0);
  }

  @Test
  void samplesCollectionsFarBeyondTheBoundOnItsWork() {
    // Each level is a thousand times one list, so a full walk would take a billion steps.
    Object nested = 1000L;
    for (int level = 0; level < 3; level++) {
      nested = new ArrayList<>(Collections.nCopies(1000, nested));
    }
    Object[] wide = IntStream.range(0, 600_000).mapToObj(i -> new Link(null)).toArray();

    assertThat(sizeOf(nested)).isBetween(12_000L, 30_000L);
    assertThat(sizeOf(wide))
        .isCloseTo(
            600_000 * (sizeOf(new Link(null)) + HeapLayout.REFERENCE),
            org.assertj.core.data.Percentage.withPercentage(1));
  }

  @Test
  void partsThatManyElementsShareAreCountedOnce() {
    List<byte[]> customers = IntStream.range(0, 5000).mapToObj(i -> new byte[1000]).toList();
    for (IntUnaryOperator owner :
        List.<IntUnaryOperator>of(i -> i % 5000, i -> i / 20, i -> i * 7919 % 5000)) {
      Object[] orders =
          IntStream.range(0, 100_000)
              .mapToObj(i -> new Link(customers.get(owner.applyAsInt(i))))
              .toArray();
      long real =
          100_000 * (sizeOf(new Link(null)) + HeapLayout.REFERENCE)
              + 5000 * sizeOf(customers.get(0));
      assertThat(sizeOf(orders)).isBetween(real * 9 / 10, real * 11 / 10);
    }
  }

  @Test
  void survivesACollectionThatChangesMeanwhile() throws InterruptedException {
    Map<Integer, byte[]> map = new HashMap<>();
    List<byte[]> list = new ArrayList<>();
    Thread writer =
        new Thread(
            () -> {
              for (int i = 0; i < 300_000; i++) {
                map.put(i % 500, new byte[8]);
                map.remove((i + 250) % 500);
                if (list.size() > 300) {
                  list.clear();
                }
                list.add(new byte[8]);
              }
            });
    writer.start();
    do {
      assertThat(sizeOf(new Object[] {map, list})).isBetween(1L, 100_000L);
    } while (writer.isAlive());
    writer.join();
  }

  @Test
  void seesTheResultOfAFutureButDoesNotWaitForOne() {
    assertThat(sizeOf(CompletableFuture.completedFuture(new byte[5000]))).isGreaterThan(5000);
    assertThat(sizeOf(CompletableFuture.completedStage(new byte[5000]))).isGreaterThan(5000);
    assertThat(sizeOf(new CompletableFuture<>())).isLessThan(100);
    assertThat(sizeOf(CompletableFuture.failedFuture(new IOException()))).isLessThan(100);
  }
}
