package io.expiringcache.spring.internal.settings;

import static io.expiringcache.spring.internal.settings.declared.DeclaredGlobalSettings.CLOCK;
import static io.expiringcache.spring.internal.settings.declared.DeclaredGlobalSettings.CREATE_MISSING;
import static io.expiringcache.spring.internal.settings.declared.DeclaredGlobalSettings.FAST_PATH;
import static io.expiringcache.spring.internal.settings.declared.DeclaredGlobalSettings.SWEEP_INTERVAL;
import static io.expiringcache.spring.internal.settings.declared.DeclaredGlobalSettings.SWEEP_MAX_ROUNDS;
import static io.expiringcache.spring.internal.settings.declared.DeclaredGlobalSettings.SWEEP_REPEAT_ABOVE;
import static io.expiringcache.spring.internal.settings.declared.DeclaredGlobalSettings.SWEEP_SAMPLE_SIZE;
import static io.expiringcache.spring.internal.settings.declared.DeclaredGlobalSettings.SWEEP_STRATEGY;
import static io.expiringcache.spring.internal.settings.declared.DeclaredGlobalSettings.TRANSACTION_AWARE;
import static java.util.Objects.requireNonNull;

import io.expiringcache.SweepStrategy;
import io.expiringcache.Ttl;
import io.expiringcache.spring.internal.settings.declared.ClockKind;
import io.expiringcache.spring.internal.settings.declared.DeclaredGlobalSettings;
import io.expiringcache.spring.internal.settings.declared.Setting;
import io.expiringcache.spring.internal.settings.declared.SettingValues;
import io.expiringcache.spring.internal.settings.declared.SweepKind;
import io.expiringcache.spring.internal.settings.diagnostics.PropertyCheck;
import io.expiringcache.spring.internal.settings.diagnostics.SettingProblems;
import io.expiringcache.spring.internal.settings.source.PropertyLayers;
import io.expiringcache.spring.internal.settings.source.PropertyLayers.Reading;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.core.env.Environment;
import org.springframework.util.ClassUtils;

/**
 * The application's settings in force. Reading them checks them all, used or not.
 *
 * <p>Those of the application as a whole stay as they were at start-up, except the size of the
 * memory budget. Those of caches follow a {@linkplain #refresh refresh}, as far as they can.
 */
public final class Settings {
  private final Environment environment;
  private final SettingsSnapshot atStart;
  private final SettingValues global;
  private final List<String> inBootsList;
  private final Set<String> declaredCaches;
  private final Map<String, CacheSettings> running = new ConcurrentHashMap<>();
  private volatile SettingsSnapshot latest;
  private volatile long maxMemory;

  private Settings(Environment environment, SettingsSnapshot snapshot) {
    this.environment = environment;
    atStart = snapshot;
    latest = snapshot;
    global = snapshot.global;
    maxMemory = global.get(DeclaredGlobalSettings.MAX_MEMORY);
    inBootsList =
        Binder.get(environment)
            .bind("spring.cache.cache-names", Bindable.listOf(String.class))
            .orElse(List.of());
    declaredCaches = snapshot.layers.cacheNames(true);
    inBootsList.stream().filter(name -> !name.isBlank()).forEach(declaredCaches::add);
  }

  /** Throws one exception for all errors. It logs nothing, since it is called more than once. */
  public static Settings read(Environment environment) {
    SettingsSnapshot snapshot = SettingsSnapshot.take(environment);
    if (!snapshot.problems.errors().isEmpty()) {
      // These checks come later in a start that gets that far.
      snapshot.checkClasses(requireNonNull(ClassUtils.getDefaultClassLoader()));
      snapshot.checkKeyPrefix();
    }
    snapshot.problems.throwErrors();
    return new Settings(environment, snapshot);
  }

  /** Reads one switch. Only if that is wrong are the other settings checked, for one report. */
  public static boolean isOn(Environment environment, Setting<Boolean> flag) {
    PropertyLayers layers = unreported(environment);
    SettingProblems problems = new SettingProblems();
    DurationParser durations = new DurationParser(Map.of(), layers::resolve, problems);
    SettingValues values =
        new SettingsParser(environment, layers, durations, problems)
            .read(List.of(flag), layers::find);
    return (values.isRefused(flag) ? read(environment).global : values).get(flag);
  }

  /** The names of the properties that are set under the prefix, right or wrong. Never throws. */
  public static List<String> writtenProperties(Environment environment) {
    try {
      return unreported(environment).propertyNames();
    } catch (RuntimeException sourceCannotBeRead) {
      return List.of();
    }
  }

  /** The properties, for a caller that leaves their mistakes to {@link #read}. */
  private static PropertyLayers unreported(Environment environment) {
    return new PropertyLayers(
        environment, PropertyCheck.run(environment, new SettingProblems()), Reading.AS_BOOT);
  }

  /** Refuses all wrong names of exceptions at once, also those for a cache that is made later. */
  public void checkClasses(ClassLoader loader) {
    atStart.checkClasses(loader);
    atStart.problems.throwErrors();
  }

  public List<Class<?>> load(ExceptionNames names, ClassLoader loader) {
    SettingProblems problems = new SettingProblems();
    List<Class<?>> types = names.load(loader, problems);
    latest.problems.absorb(problems);
    return types;
  }

  /** Logs each warning once. A cache that is made later may add some. */
  public void logWarnings() {
    latest.problems.logWarnings();
  }

  /** What a cache runs with, or would if it were made now. */
  public CacheSettings of(String cache) {
    CacheSettings own = running.get(cache);
    return own != null ? own : SettingsRefresh.forNew(atStart.of(cache), latest.of(cache));
  }

  /** The same, for a cache that is being made and will keep most of them until a restart. */
  public CacheSettings assignTo(String cache) {
    running.remove(cache);
    CacheSettings own = of(cache);
    running.put(cache, own);
    return own;
  }

  /** Reads the environment again. If that finds a new mistake, it throws and changes nothing. */
  public void refresh(ClassLoader loader) {
    SettingsSnapshot next = SettingsSnapshot.take(environment);
    next.checkClasses(loader);
    next.problems.throwErrors();
    running.keySet().forEach(next::of);
    next.problems.follow(latest.problems);
    latest = next;
    long budget = next.global.get(DeclaredGlobalSettings.MAX_MEMORY);
    if (maxMemory != MemorySize.NONE && budget != MemorySize.NONE) {
      maxMemory = budget;
    }
  }

  /** Returns what a running cache must change to follow the last refresh, and counts it as done. */
  public CacheChange catchUp(String cache, Ttl refreshAfter, boolean countsBytes) {
    CacheSettings before = of(cache);
    CacheSettings after =
        SettingsRefresh.forRunning(
            before, latest.of(cache), refreshAfter, maxMemory != MemorySize.NONE);
    running.put(cache, after);
    return SettingsRefresh.between(before, after, countsBytes);
  }

  /** Whether a refresh has come since the cache was given its settings. */
  public boolean isBehind(String cache) {
    return !SettingsRefresh.between(of(cache), latest.of(cache), true).isEmpty();
  }

  /** The properties whose refreshed values are not in force. */
  public Set<String> waitingForRestart() {
    return SettingsRefresh.waiting(this, atStart, latest, running.keySet());
  }

  /** Whether a cache of this name may exist. */
  public boolean allows(String cache) {
    return global.get(CREATE_MISSING)
        || declaredCaches.contains(cache)
        || running.containsKey(cache)
        || atStart.mentions(cache)
        || latest.mentions(cache);
  }

  /** The caches that any source names under caches. */
  public Set<String> listedCaches() {
    return atStart.listed.keySet();
  }

  public boolean isInBootsList(String cache) {
    return inBootsList.contains(cache);
  }

  /** Whether the cache is named under expiring-cache.caches. */
  public boolean hasOwnSettings(String cache) {
    return atStart.mentions(cache);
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
    return configured().stream().anyMatch(test);
  }

  /** The defaults, and then each cache that the settings name. */
  public List<CacheSettings> configured() {
    return atStart.configured();
  }

  /** The defaults are among them only if a cache may be made without being named. */
  List<CacheSettings> ofPossibleCaches() {
    return configured().subList(global.get(CREATE_MISSING) ? 0 : 1, configured().size());
  }

  public StoreSettings stores() {
    return StoreSettings.of(global);
  }

  public DurationParser durations() {
    return atStart.durations;
  }

  /** The budget of all caches, or {@link MemorySize#NONE}. */
  public long maxMemory() {
    return maxMemory;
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
