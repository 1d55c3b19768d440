package io.expiringcache.spring.internal.settings;

import static io.expiringcache.spring.internal.settings.DeclaredGlobalSettings.CLOCK;
import static io.expiringcache.spring.internal.settings.DeclaredGlobalSettings.CREATE_MISSING;
import static io.expiringcache.spring.internal.settings.DeclaredGlobalSettings.FAST_PATH;
import static io.expiringcache.spring.internal.settings.DeclaredGlobalSettings.SWEEP_INTERVAL;
import static io.expiringcache.spring.internal.settings.DeclaredGlobalSettings.SWEEP_MAX_ROUNDS;
import static io.expiringcache.spring.internal.settings.DeclaredGlobalSettings.SWEEP_REPEAT_ABOVE;
import static io.expiringcache.spring.internal.settings.DeclaredGlobalSettings.SWEEP_SAMPLE_SIZE;
import static io.expiringcache.spring.internal.settings.DeclaredGlobalSettings.SWEEP_STRATEGY;
import static io.expiringcache.spring.internal.settings.DeclaredGlobalSettings.TRANSACTION_AWARE;

import io.expiringcache.SweepStrategy;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.core.env.Environment;

/** The application's settings. Reading them checks them all, used or not. */
public final class Settings {
  private final Environment environment;
  private final PropertyLayers layers;
  private final DurationParser durations;
  private final SettingValues global;
  private final Set<String> declaredCaches;
  private final List<CacheSettings> configured = new ArrayList<>();

  private Settings(Environment environment) {
    this.environment = environment;
    layers = new PropertyLayers(environment);
    layers.refuseUnknown();
    durations = new DurationParser(layers.tiers());
    global = new SettingValues(DeclaredGlobalSettings.all(), layers::find, durations, environment);
    declaredCaches = layers.cacheNames(true);
    Binder.get(environment)
        .bind("spring.cache.cache-names", Bindable.listOf(String.class))
        .ifBound(
            names -> names.stream().filter(name -> !name.isBlank()).forEach(declaredCaches::add));
  }

  public static Settings read(Environment environment) {
    Settings settings = new Settings(environment);
    settings.configured.add(settings.readCache(settings.layers::find));
    settings.layers.cacheNames(false).forEach(name -> settings.configured.add(settings.of(name)));
    return settings;
  }

  /** Reads one switch without checking anything else. */
  public static boolean isOn(Environment environment, Setting<Boolean> flag) {
    PropertyLayers layers = new PropertyLayers(environment);
    return new SettingValues(List.of(flag), layers::find, new DurationParser(Map.of()), environment)
        .get(flag);
  }

  /** The names of the properties that are set under the prefix, right or wrong. Never throws. */
  public static List<String> writtenProperties(Environment environment) {
    try {
      return new PropertyLayers(environment).propertyNames();
    } catch (RuntimeException sourceCannotBeRead) {
      return List.of();
    }
  }

  public CacheSettings of(String cache) {
    return readCache(setting -> layers.find(cache, setting));
  }

  private CacheSettings readCache(Function<Setting<?>, List<RawProperty>> source) {
    SettingValues values =
        new SettingValues(DeclaredCacheSettings.all(), source, durations, environment);
    Optional<InvalidSettingException> conflict =
        new CacheSettingConflicts(values).all().findFirst();
    if (conflict.isPresent()) {
      throw conflict.get();
    }
    return new CacheSettings(values);
  }

  /** Whether a cache of this name may exist. */
  public boolean allows(String cache) {
    return global.get(CREATE_MISSING) || declaredCaches.contains(cache) || layers.mentions(cache);
  }

  /** Whether the cache is named under expiring-cache.caches. */
  public boolean hasOwnSettings(String cache) {
    return layers.mentions(cache);
  }

  /** The caches to make at start-up. One that only a variable names is made on first use. */
  public Set<String> declaredCaches() {
    return Collections.unmodifiableSet(declaredCaches);
  }

  /** Fills in the placeholders of a value from an annotation. */
  public RawProperty resolve(RawProperty written) {
    return written.resolved(environment);
  }

  /** Whether the defaults, or any cache that the settings name, pass the test. */
  public boolean anyCache(Predicate<CacheSettings> test) {
    return configured.stream().anyMatch(test);
  }

  /** The defaults, and then each cache that the settings name. */
  public List<CacheSettings> configured() {
    return Collections.unmodifiableList(configured);
  }

  /** The defaults are among them only if a cache may be made without being named. */
  List<CacheSettings> ofPossibleCaches() {
    return configured().subList(global.get(CREATE_MISSING) ? 0 : 1, configured.size());
  }

  public StoreSettings stores() {
    return StoreSettings.of(global);
  }

  public DurationParser durations() {
    return durations;
  }

  public boolean fastPath() {
    return global.get(FAST_PATH);
  }

  public boolean transactionAware() {
    return global.get(TRANSACTION_AWARE);
  }

  public boolean coarseClock() {
    return global.get(CLOCK) == ClockKind.COARSE;
  }

  public Duration sweepInterval() {
    return global.get(SWEEP_INTERVAL).toDuration();
  }

  public SweepStrategy sweepStrategy() {
    return global.get(SWEEP_STRATEGY) == SweepKind.SAMPLED
        ? new SweepStrategy.Sampled(
            global.get(SWEEP_SAMPLE_SIZE),
            global.get(SWEEP_REPEAT_ABOVE),
            global.get(SWEEP_MAX_ROUNDS))
        : SweepStrategy.deadline();
  }
}
