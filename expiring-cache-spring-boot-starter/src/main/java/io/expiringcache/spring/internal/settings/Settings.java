package io.expiringcache.spring.internal.settings;

import io.expiringcache.SweepStrategy;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.core.env.Environment;

/** The application's settings. Reading them checks them all, used or not. */
public final class Settings {
  private static final Duration MILLISECOND = Duration.ofMillis(1);

  private final Environment environment;
  private final PropertyLayers layers;
  private final boolean fastPath;
  private final boolean transactionAware;
  private final DurationParser durations;
  private final Set<String> declaredCaches;
  private final boolean createMissing;
  private final Clock clock;
  private final StoreSettings stores;
  private final List<CacheSettings> configured = new ArrayList<>();
  private final Duration sweepInterval;
  private final SweepStrategy sweepStrategy;

  private Settings(Environment environment) {
    layers = new PropertyLayers(environment);
    layers.refuseUnknown();
    this.environment = environment;
    fastPath = layers.find(Setting.FAST_PATH).map(RawProperty::asBoolean).orElse(true);
    transactionAware =
        layers.find(Setting.TRANSACTION_AWARE).map(RawProperty::asBoolean).orElse(false);
    if (transactionAware) {
      layers
          .find(Setting.TRANSACTION_AWARE)
          .orElseThrow()
          .requireClass(
              "org.springframework.transaction.TransactionDefinition",
              "org.springframework:spring-tx");
    }
    durations = new DurationParser(layers.tiers());
    createMissing = layers.find(Setting.CREATE_MISSING).map(RawProperty::asBoolean).orElse(true);
    sweepInterval =
        layers
            .find(Setting.SWEEP_INTERVAL)
            .map(written -> durations.atLeast(MILLISECOND, written).toDuration())
            .orElse(Duration.ofSeconds(1));
    sweepStrategy = readSweepStrategy(layers);
    clock = layers.find(Setting.CLOCK).map(name -> name.asOneOf(Clock.class)).orElse(Clock.EXACT);
    stores = StoreSettings.read(layers, durations, environment);
    declaredCaches = layers.cacheNames(true);
    Binder.get(environment)
        .bind("spring.cache.cache-names", Bindable.listOf(String.class))
        .ifBound(
            names -> names.stream().filter(name -> !name.isBlank()).forEach(declaredCaches::add));
  }

  public static Settings read(Environment environment) {
    Settings settings = new Settings(environment);
    settings.configured.add(CacheSettings.read(settings.layers::find, settings.durations));
    settings.layers.cacheNames(false).forEach(name -> settings.configured.add(settings.of(name)));
    return settings;
  }

  /** Reads one switch, which is on unless set, without checking anything else. */
  public static boolean isOn(Environment environment, Setting flag) {
    return new PropertyLayers(environment).find(flag).map(RawProperty::asBoolean).orElse(true);
  }

  private enum Clock {
    EXACT,
    COARSE
  }

  private enum Strategy {
    DEADLINE,
    SAMPLED
  }

  private static SweepStrategy readSweepStrategy(PropertyLayers layers) {
    SweepStrategy.Sampled usual = (SweepStrategy.Sampled) SweepStrategy.sampled();
    SweepStrategy sampled =
        new SweepStrategy.Sampled(
            layers
                .find(Setting.SWEEP_SAMPLE_SIZE)
                .map(size -> (int) size.asCount(10_000, ""))
                .orElse(usual.sampleSize()),
            layers
                .find(Setting.SWEEP_REPEAT_ABOVE)
                .map(RawProperty::asShare)
                .orElse(usual.repeatAbove()),
            layers
                .find(Setting.SWEEP_MAX_ROUNDS)
                .map(rounds -> (int) rounds.asCount(Integer.MAX_VALUE, ""))
                .orElse(usual.maxRounds()));
    Strategy chosen =
        layers
            .find(Setting.SWEEP_STRATEGY)
            .map(name -> name.asOneOf(Strategy.class))
            .orElse(Strategy.DEADLINE);
    return chosen == Strategy.SAMPLED ? sampled : SweepStrategy.deadline();
  }

  public CacheSettings of(String cache) {
    return CacheSettings.read(setting -> layers.find(cache, setting), durations);
  }

  /** Whether a cache of this name may exist. */
  public boolean allows(String cache) {
    return createMissing || declaredCaches.contains(cache) || layers.mentions(cache);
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

  public StoreSettings stores() {
    return stores;
  }

  public DurationParser durations() {
    return durations;
  }

  public boolean fastPath() {
    return fastPath;
  }

  public boolean transactionAware() {
    return transactionAware;
  }

  public boolean coarseClock() {
    return clock == Clock.COARSE;
  }

  public Duration sweepInterval() {
    return sweepInterval;
  }

  public SweepStrategy sweepStrategy() {
    return sweepStrategy;
  }
}
