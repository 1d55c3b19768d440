package io.expiringcache.spring.internal.settings.declared;

import static io.expiringcache.spring.internal.settings.declared.ValueTypes.AS_WRITTEN;
import static io.expiringcache.spring.internal.settings.declared.ValueTypes.BOOLEAN;
import static io.expiringcache.spring.internal.settings.declared.ValueTypes.SHARE;
import static io.expiringcache.spring.internal.settings.declared.ValueTypes.countUpTo;
import static io.expiringcache.spring.internal.settings.declared.ValueTypes.durationOfAtLeast;
import static io.expiringcache.spring.internal.settings.declared.ValueTypes.oneOf;

import io.expiringcache.Ttl;
import io.expiringcache.spring.internal.settings.MemorySize;
import io.expiringcache.spring.internal.settings.RawProperty;
import io.expiringcache.spring.internal.settings.Secrets;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** The settings of the application as a whole. */
public final class DeclaredGlobalSettings {
  private static final List<Setting<?>> ALL = new ArrayList<>();

  public static final Setting<Boolean> ENABLED =
      declare("enabled", BOOLEAN, "true", "Whether the starter does anything at all.");

  public static final Setting<Boolean> ENABLE_CACHING =
      declare(
          "enable-caching",
          BOOLEAN,
          "true",
          "Whether to enable Spring's cache annotations where the application has not.");

  public static final Setting<Boolean> COEXIST =
      declare(
          "coexist",
          BOOLEAN,
          "false",
          "Whether to add the starter's cache manager, and not back off, when the application has its own.");

  public static final Setting<Boolean> CREATE_MISSING =
      declare(
          "create-missing",
          BOOLEAN,
          "true",
          "Whether a cache that is not configured is made on first use. If not, using it is an error.");

  public static final Setting<Boolean> TRANSACTION_AWARE =
      declare(
          "transaction-aware",
          BOOLEAN.checkedBy(DeclaredGlobalSettings::requireTransactions),
          "false",
          "Whether puts and invalidations wait for the commit of the current transaction.");

  public static final Setting<Boolean> FAST_PATH =
      declare(
          "fast-path",
          BOOLEAN,
          "true",
          "Whether annotated calls take short cuts. With false, every feature is kept, but expressions are interpreted, and caches are used through the Cache's public methods.");

  public static final Setting<Long> MAX_MEMORY =
      declare(
          "max-memory",
          MemorySize.TYPE,
          "none",
          "The memory budget that all caches share: a size such as 256MB, or a part of the heap such as 20%.");

  public static final Setting<ClockKind> CLOCK =
      declare(
          "clock",
          oneOf(ClockKind.class),
          "exact",
          "Which clock hits read. With coarse they are faster, and expiry may be about 10ms late.");

  public static final Setting<List<String>> ALLOWED_PACKAGES =
      declare(
          "allowed-packages",
          StoreValueTypes.PACKAGES,
          "",
          "Packages whose classes may be stored, beyond JDK values and the application's own.");

  public static final Setting<Secrets> SECRET =
      declare(
          "secret",
          StoreValueTypes.SECRETS,
          "none",
          "Encrypts and authenticates stored values. In a list, the first secret encrypts and any of them decrypts.");

  public static final Setting<RawProperty> DISK_PATH =
      declare("disk.path", StoreValueTypes.FOLDER, "./cache", "The folder of the disk store.");

  public static final Setting<Long> DISK_MAX_SIZE =
      declare(
          "disk.max-size",
          StoreValueTypes.DISK_SIZE,
          "1GB",
          "The approximate limit on the size of the disk store's files.");

  public static final Setting<RawProperty> REDIS_KEY_PREFIX =
      declare(
          "redis.key-prefix",
          AS_WRITTEN,
          "${spring.application.name}",
          "The prefix of this application's keys, which keeps applications that share a Redis apart.");

  public static final Setting<Duration> REDIS_TIMEOUT =
      declare(
          "redis.timeout",
          StoreValueTypes.TIMEOUT,
          "250ms",
          "How long a Redis command may go unanswered.");

  public static final Setting<Ttl> SWEEP_INTERVAL =
      declare(
          "sweep.interval",
          durationOfAtLeast(Duration.ofMillis(1)),
          "1s",
          "Time between sweeps for expired entries, at least 1ms.");

  public static final Setting<SweepKind> SWEEP_STRATEGY =
      declare(
          "sweep.strategy",
          oneOf(SweepKind.class),
          "deadline",
          "How a sweep finds expired entries: deadline or sampled.");

  public static final Setting<Integer> SWEEP_SAMPLE_SIZE =
      declare(
          "sweep.sample-size",
          countUpTo(10_000),
          "20",
          "Entries that one round of a sampled sweep tests, up to 10000.");

  public static final Setting<Double> SWEEP_REPEAT_ABOVE =
      declare(
          "sweep.repeat-above",
          SHARE,
          "0.25",
          "A sampled sweep goes on while more than this fraction of the tested entries had expired.");

  public static final Setting<Integer> SWEEP_MAX_ROUNDS =
      declare(
          "sweep.max-rounds",
          countUpTo(Integer.MAX_VALUE),
          "500",
          "The most rounds in one sampled sweep.");

  private DeclaredGlobalSettings() {}

  private static <T> Setting<T> declare(
      String key, ValueType<T> type, String defaultText, String description) {
    Setting<T> setting = new Setting<>(key, type, defaultText, description);
    ALL.add(setting);
    return setting;
  }

  public static List<Setting<?>> all() {
    return Collections.unmodifiableList(ALL);
  }

  private static void requireTransactions(boolean on, RawProperty written) {
    if (on) {
      written.requireClass(
          "org.springframework.transaction.TransactionDefinition", "org.springframework:spring-tx");
    }
  }
}
