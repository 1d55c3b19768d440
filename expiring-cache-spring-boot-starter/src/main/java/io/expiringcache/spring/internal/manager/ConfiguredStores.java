package io.expiringcache.spring.internal.manager;

import static java.util.Objects.requireNonNull;

import io.expiringcache.CacheStore;
import io.expiringcache.spring.internal.conversion.SimpleKeys;
import io.expiringcache.spring.internal.settings.CacheSettings;
import io.expiringcache.spring.internal.settings.RawProperty;
import io.expiringcache.spring.internal.settings.Settings;
import io.expiringcache.spring.internal.settings.StoreKind;
import io.expiringcache.stores.DiskStore;
import io.expiringcache.stores.JsonCodec;
import io.expiringcache.stores.RedisStore;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.interceptor.SimpleKey;
import org.springframework.cache.support.NullValue;
import org.springframework.context.ApplicationContext;
import org.springframework.context.SmartLifecycle;
import org.springframework.util.function.SingletonSupplier;

/** The stores that the settings ask for. One that no cache uses is never opened. */
public final class ConfiguredStores implements SmartLifecycle {
  private final Settings settings;
  private final @Nullable DiskStore disk;
  private final @Nullable RedisStore redis;
  private final Supplier<JsonCodec> codec;
  private final List<Runnable> afterRedis = new ArrayList<>();
  private volatile boolean running = true;

  public ConfiguredStores(Settings settings, ApplicationBeans beans, ApplicationContext context) {
    this.settings = settings;
    codec = SingletonSupplier.of(() -> codec(settings, beans))::obtain;
    warnIfSecretProtectsNothing(settings);
    disk =
        settings.anyCache(cache -> cache.store() == StoreKind.DISK) ? openDisk(codec.get()) : null;
    try {
      redis =
          settings.anyCache(CacheSettings::usesRedis)
              ? RedisStoreFactory.open(settings.stores(), context, codec.get(), afterRedis::add)
              : null;
    } catch (RuntimeException e) {
      Optional.ofNullable(disk).ifPresent(DiskStore::close);
      afterRedis.forEach(Runnable::run);
      throw e;
    }
    if (redis != null && hasValuesInRedis()) {
      redis.link().prepareForValues();
    }
  }

  private boolean hasValuesInRedis() {
    return settings.anyCache(cache -> cache.store() == StoreKind.REDIS);
  }

  private static void warnIfSecretProtectsNothing(Settings settings) {
    if (!settings.stores().secrets().texts().isEmpty()
        && !settings.anyCache(cache -> cache.store() != StoreKind.MEMORY || cache.broadcast())) {
      LogFactory.getLog(ConfiguredStores.class)
          .warn(
              "expiring-cache.secret has no effect, since no cache has a store, and values in"
                  + " memory are not encrypted. Set a cache's store to disk or redis, or remove the"
                  + " secret.");
    } else if (settings.stores().secrets().includeTheManualsExample()) {
      LogFactory.getLog(ConfiguredStores.class)
          .warn(
              "expiring-cache.secret is the example from the manual, which anyone can look up."
                  + " Whoever can reach the store can read its values, and run code by forging one."
                  + " Outside development, use the output of openssl rand -base64 32.");
    }
  }

  /** For copy-on-read. It knows the application's adapters, and needs no store. */
  UnaryOperator<Object> copier() {
    UnaryOperator<Object> copier = codec.get().copier();
    return held -> held instanceof NullValue ? held : copier.apply(held);
  }

  private static JsonCodec codec(Settings settings, ApplicationBeans beans) {
    JsonCodec.Builder codec =
        JsonCodec.builder()
            .adapt(
                "NullValue",
                NullValue.class,
                value -> List.of(),
                parts -> (NullValue) NullValue.INSTANCE)
            .adapt(
                "SimpleKey",
                SimpleKey.class,
                key -> requireNonNull(SimpleKeys.parts(key)),
                parts -> new SimpleKey(parts.toArray()));
    settings.stores().allowedPackages().forEach(codec::allowPackage);
    settings.stores().secrets().texts().forEach(codec::secret);
    beans.applyTo(codec);
    return codec.build();
  }

  private DiskStore openDisk(JsonCodec codec) {
    RawProperty path = settings.stores().diskPath();
    DiskStore opened;
    try {
      opened = DiskStore.open(Path.of(path.text()), settings.stores().diskBytes(), codec);
    } catch (IllegalStateException e) {
      throw path.refuse(
          String.valueOf(e.getMessage()),
          "Give each running application a folder of its own, which it can write to.");
    }
    opened.cacheNames().stream().filter(name -> !isOnDisk(name)).forEach(opened::forget);
    return opened;
  }

  public boolean isOnDisk(String cache) {
    return settings.allows(cache) && settings.of(cache).store() == StoreKind.DISK;
  }

  /** The caches that an earlier run left on disk. */
  public Set<String> storedCaches() {
    return disk == null ? Set.of() : disk.cacheNames();
  }

  Optional<CacheStore> of(CacheSettings cache) {
    return switch (cache.store()) {
      case MEMORY ->
          cache.broadcast()
              ? Optional.of(requireNonNull(redis).invalidationsOnly())
              : Optional.empty();
      case REDIS -> Optional.of(requireNonNull(redis));
      case DISK -> Optional.of(requireNonNull(disk));
    };
  }

  List<CacheStore> forTagEvicts() {
    List<CacheStore> all = new ArrayList<>();
    Optional.ofNullable(disk).ifPresent(all::add);
    if (redis != null) {
      all.add(hasValuesInRedis() ? redis : redis.invalidationsOnly());
    }
    return all;
  }

  /** The open stores, by kind. */
  public Map<String, CacheStore> open() {
    Map<String, CacheStore> open = new TreeMap<>();
    Optional.ofNullable(disk).ifPresent(store -> open.put("disk", store));
    Optional.ofNullable(redis).ifPresent(store -> open.put("redis", store));
    return open;
  }

  /** The commands that Redis has refused, and that the store does without. */
  public Set<String> refusedCommands() {
    return redis == null ? Set.of() : redis.link().refusedCommands();
  }

  /**
   * Just above the connection factory's, so that Redis is let go before its client is shut down.
   */
  @Override
  public int getPhase() {
    return 1;
  }

  /** A context that has paused has a new client now. */
  @Override
  public void start() {
    if (!running && redis != null) {
      redis.link().reconnect();
    }
    running = true;
  }

  @Override
  public void stop() {
    if (running && redis != null) {
      redis.link().disconnect();
    }
    running = false;
  }

  @Override
  public boolean isRunning() {
    return running;
  }

  /** Not named close, which Spring would call too early. */
  public void release() {
    if (redis != null) {
      redis.close();
    }
    afterRedis.forEach(Runnable::run);
    if (disk != null) {
      disk.close();
    }
  }
}
