package io.expiringcache.spring;

import static org.assertj.core.api.Assertions.assertThat;

import io.expiringcache.ExpiringCache;
import io.expiringcache.stores.JsonCodec;
import io.expiringcache.stores.RedisStore;
import io.lettuce.core.RedisClient;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.DayOfWeek;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Assumptions;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.NullSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.test.context.FilteredClassLoader;
import org.springframework.util.MethodInvoker;

/**
 * A node of a release, from that commit's own jars, and a node of today on one Redis. The jars are
 * left by .ci/api-diff, which needs the git history.
 */
class RollingUpdateTest extends RedisFixture {
  private static final String FIRST = "5514c27";
  private static final String SECOND = "e1efde0";

  private RedisProcess redis;
  private Node current;
  private Object old;

  /** Only Java serialization stores it, so its record has a format that the first release lacks. */
  static final class Tags extends ArrayList<String> {
    private static final long serialVersionUID = 1L;
  }

  private void start(String commit) throws Exception {
    start(commit, null);
  }

  private void start(String commit, @Nullable String secret) throws Exception {
    Path jars = Path.of("../target/release-" + commit);
    Assumptions.assumeTrue(
        Files.isDirectory(jars),
        "Run .ci/api-diff " + commit + " first, in a copy with git history");
    redis = redis("save \"\"");
    RedisClient client = RedisClient.create("redis://127.0.0.1:" + redis.port);
    own(() -> client.shutdown(0, 2, TimeUnit.SECONDS));
    ClassLoader release = own(releaseLoader(jars));
    Object builder = call(release.loadClass(JsonCodec.class.getName()), "builder");
    call(builder, "allowPackage", getClass().getPackageName());
    List<String> settings =
        new ArrayList<>(List.of("allowed-packages=" + getClass().getPackageName()));
    if (secret != null) {
      call(builder, "secret", secret);
      settings.add("secret=" + secret);
    }
    Object codec = call(builder, "build");
    Supplier<RedisClient> clients = () -> client;
    Object store =
        call(
            release.loadClass(RedisStore.class.getName()),
            "open",
            clients,
            "shop",
            Duration.ofSeconds(2),
            codec);
    own((AutoCloseable) store);
    old =
        call(
            call(
                call(
                    call(release.loadClass(ExpiringCache.class.getName()), "builder"), "name", "a"),
                "store",
                store),
            "build");
    current = node(redis.port, settings.toArray(String[]::new));
    assertThat(old).isNotInstanceOf(ExpiringCache.class);
  }

  private URLClassLoader releaseLoader(Path folder) throws IOException {
    List<URL> jars = new ArrayList<>();
    for (String module : List.of("core", "stores")) {
      jars.add(folder.resolve("expiring-cache-" + module + "-0.1.0.jar").toUri().toURL());
    }
    ClassLoader libraries = new FilteredClassLoader(name -> name.startsWith("io.expiringcache."));
    return new URLClassLoader(jars.toArray(URL[]::new), libraries);
  }

  private static Object call(Object target, String name, Object... arguments) throws Exception {
    MethodInvoker method = new MethodInvoker();
    if (target instanceof Class<?> type) {
      method.setTargetClass(type);
    } else {
      method.setTargetObject(target);
    }
    method.setTargetMethod(name);
    method.setArguments(arguments);
    method.prepare();
    return method.invoke();
  }

  private void oldSees(Object key, Object value) {
    eventually().untilAsserted(() -> assertThat(call(old, "get", key)).isEqualTo(value));
  }

  @ParameterizedTest
  @ValueSource(strings = {FIRST, SECOND})
  void valuesPutsEvictsAndClearsCrossBothWays(String commit) throws Exception {
    start(commit);
    for (int round = 0; round < 2; round++) {
      call(old, "put", 1, "from old");
      current.sees(1, "from old");
      current.cache().put(1, "from new");
      oldSees(1, "from new");
      call(old, "remove", 1);
      current.sees(1, null);

      call(old, "put", 2, "evicted by new");
      current.cache().remove(2);
      oldSees(2, null);

      current.cache().put(3, "cleared by old");
      call(old, "clear");
      current.sees(3, null);

      call(old, "put", 4, "cleared by new");
      current.cache().put(5, "cleared by new");
      oldSees(5, "cleared by new");
      current.cache().clear();
      assertThat(current.cache().get(4)).isNull();
      oldSees(4, null);
      oldSees(5, null);
      eventually()
          .until(
              () ->
                  redis
                          .command("HMGET shop::generations newest reclaimed")
                          .lines()
                          .distinct()
                          .count()
                      == 1);
    }
  }

  @Test
  void theFirstReleaseNeverServesATaggedEntry() throws Exception {
    start(FIRST);
    current.cache().put(1, "tagged", List.of("red"));

    assertThat(call(old, "get", 1)).isNull();
  }

  @Test
  void taggedEntriesAndTheirEvictsCrossBothWaysWithTheSecondRelease() throws Exception {
    start(SECOND);
    call(old, "put", 1, "from old", List.of("red"));
    current.cache().put(2, "from new", List.of("blue"));
    current.sees(1, "from old");
    oldSees(2, "from new");

    current.cache().removeByTag("red");
    oldSees(1, null);
    assertThat(call(old, "get", 2)).isEqualTo("from new");
    call(old, "removeByTag", "blue");
    current.sees(2, null);
  }

  /** The optional is not serializable, so the stream names a class of ours in its place. */
  @ParameterizedTest
  @NullSource
  @ValueSource(strings = "the secret of both nodes")
  void serializedValuesCrossBothWaysWithTheSecondRelease(@Nullable String secret) throws Exception {
    start(SECOND, secret);
    List<Object> value = Collections.synchronizedList(new ArrayList<>(List.of(Optional.of("a"))));
    call(old, "put", 1, value);
    current.cache().put(2, value);

    current.sees(1, value);
    oldSees(2, value);
    assertThat(redis.command("HGET shop::a:2 value:1"))
        .contains(secret == null ? "Substitute$Adapted" : "\"encrypted\":");
  }

  record Transfer(String payer, String payee) {}

  record Balance(String owner, long cents) {}

  /** The old node's class might have its components in another order, and it could not tell. */
  @Test
  void aValueWhoseFieldsTheSecondReleaseCouldSwapIsAMissForIt() throws Exception {
    start(SECOND, null);
    List<Object> transfers = Collections.synchronizedList(List.of(new Transfer("Ada", "Bo")));
    List<Object> balances = Collections.synchronizedList(List.of(new Balance("Ada", 5)));
    call(old, "put", 1, transfers);
    current.cache().put(2, balances);
    current.cache().put(3, transfers);

    current.sees(1, transfers);
    oldSees(2, balances);
    assertThat(redis.command("HEXISTS shop::a:3 value:1")).isEqualTo("1");
    Function<Object, Object> loader = key -> "loaded";
    assertThat(call(old, "get", 3, loader)).isEqualTo("loaded");
    assertThat(call(call(old, "stats"), "storeFailures")).isEqualTo(0L);
  }

  @Test
  void signedAndUnsignedInvalidationsCrossWithTheSecondRelease() throws Exception {
    start(SECOND, "the secret of both nodes");
    for (Object key : List.of(List.of(1, "a"), DayOfWeek.MONDAY, List.of(2, DayOfWeek.FRIDAY))) {
      call(old, "put", key, "from old");
      current.sees(key, "from old");
      current.cache().put(key, "from new");
      oldSees(key, "from new");
      call(old, "remove", key);
      current.sees(key, null);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {FIRST, SECOND})
  void aBulkEvictReachesTheOldNode(String commit) throws Exception {
    start(commit);
    call(old, "put", 4000, "old");

    current.cache().removeAll(IntStream.range(0, 5000).boxed().toList());

    oldSees(4000, null);
  }

  @Test
  void aBulkEvictOfTheSecondReleaseDropsOnlyItsKeys() throws Exception {
    start(SECOND);
    current.cache().put(4999, "evicted");
    current.cache().put(5000, "kept");

    call(old, "removeAll", IntStream.range(0, 5000).boxed().toList());

    current.sees(4999, null);
    assertThat(current.holds(5000)).isTrue();
  }

  @Test
  void aSerializedRecordIsAMissForTheFirstReleaseWhichThenLoads() throws Exception {
    start(FIRST);
    current.cache().put(1, new Tags());
    assertThat(redis.command("HGET shop::a:1 value:1")).startsWith("{\"format\":2");

    Function<Object, Object> loader = key -> "loaded";
    assertThat(call(old, "get", 1, loader)).isEqualTo("loaded");
    assertThat(call(call(old, "stats"), "storeFailures")).isEqualTo(0L);
  }
}
