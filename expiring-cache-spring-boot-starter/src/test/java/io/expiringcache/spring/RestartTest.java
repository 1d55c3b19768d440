package io.expiringcache.spring;

import static io.expiringcache.spring.Contexts.nativeCache;
import static io.expiringcache.spring.Contexts.runner;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.management.UnixOperatingSystemMXBean;
import java.lang.management.ManagementFactory;
import java.lang.ref.WeakReference;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.core.OverridingClassLoader;

/** Restarts as devtools does: each context has a class loader of its own for the application. */
@Tag("slow")
class RestartTest {

  public record Item(int run) {}

  @Test
  void aHundredRestartsLeakNoThreadFileOrClassLoader(@TempDir Path folder) {
    List<WeakReference<ClassLoader>> loaders = new ArrayList<>();
    // The JDK holds the first loader for a minute, in the thread that reaps the SQLite driver's
    // `uname`, and the last in a cache of one method handle. So those two runs are not counted.
    run(folder, 0);
    long files = openFiles();
    IntStream.rangeClosed(1, 100).forEach(run -> loaders.add(run(folder, run)));
    run(folder, 101);
    RedisFixture.eventually()
        .untilAsserted(
            () -> {
              System.gc();
              assertThat(Contexts.ownThreads()).isEmpty();
              assertThat(loaders).filteredOn(loader -> loader.get() != null).isEmpty();
            });
    assertThat(openFiles()).isLessThan(files + 10);
  }

  private static long openFiles() {
    return ManagementFactory.getOperatingSystemMXBean() instanceof UnixOperatingSystemMXBean unix
        ? unix.getOpenFileDescriptorCount()
        : 0;
  }

  private static WeakReference<ClassLoader> run(Path folder, int run) {
    ClassLoader loader =
        new OverridingClassLoader(RestartTest.class.getClassLoader()) {
          @Override
          protected boolean isEligibleForOverriding(String name) {
            return name.equals(Item.class.getName()) || name.equals(RestartTest.class.getName());
          }
        };
    runner(
            "clock=coarse",
            "defaults.store=disk",
            "defaults.advice=true",
            "defaults.refresh-after=1ms",
            "disk.path=" + folder,
            "allowed-packages=io.expiringcache.spring")
        .withPropertyValues("expiring-cache.enable-caching=false")
        .withClassLoader(loader)
        .run(
            context -> {
              Class<?> type = loader.loadClass(Item.class.getName());
              Object item = type.getConstructor(int.class).newInstance(run);
              var cache = nativeCache(context, "a");
              assertThat(cache.getAsync(run, key -> CompletableFuture.completedFuture(item)).join())
                  .isSameAs(item);
              assertThat(cache.get(0, key -> item)).isExactlyInstanceOf(type);
            });
    return new WeakReference<>(loader);
  }
}
