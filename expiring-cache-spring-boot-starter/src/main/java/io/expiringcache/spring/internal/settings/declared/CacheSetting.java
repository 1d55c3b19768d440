package io.expiringcache.spring.internal.settings.declared;

import io.expiringcache.CacheBuilder;
import io.expiringcache.spring.internal.settings.CacheSettings;
import io.expiringcache.spring.internal.settings.RunningCache;
import java.util.concurrent.Executor;
import java.util.function.BiConsumer;
import java.util.function.BiFunction;
import java.util.function.Function;

/**
 * The declaration of a setting that each cache can have, under its name or under the defaults.
 *
 * @param <T> the type of its value
 */
public final class CacheSetting<T> extends Setting<T> {
  public static final String DEFAULTS = "defaults.";

  private final Applier<T> applier;
  private final BiFunction<RunningCache, T, T> runningValue;

  /** Hands a value to a cache's builder. */
  interface Applier<T> {
    void apply(CacheBuilder<Object, Object> builder, T value, Executor refreshExecutor);
  }

  /**
   * Declares a setting that the builder is not given, and that the endpoint shows as configured.
   */
  CacheSetting(String key, ValueType<T> type, String defaultText, String description) {
    super(key, type, defaultText, description);
    this.applier = (builder, value, refreshExecutor) -> {};
    this.runningValue = (cache, configured) -> configured;
  }

  private CacheSetting(
      Setting<T> base, Applier<T> applier, BiFunction<RunningCache, T, T> runningValue) {
    super(base.key(), base.type(), base.defaultText(), base.description());
    this.applier = applier;
    this.runningValue = runningValue;
  }

  CacheSetting<T> appliedBy(BiConsumer<CacheBuilder<Object, Object>, T> setter) {
    return appliedWithExecutorBy(
        (builder, value, refreshExecutor) -> setter.accept(builder, value));
  }

  CacheSetting<T> appliedWithExecutorBy(Applier<T> setter) {
    return new CacheSetting<>(this, setter, runningValue);
  }

  /** For a value that may differ from the configured one, as after a customizer or an operation. */
  CacheSetting<T> shownFrom(Function<RunningCache, T> getter) {
    return new CacheSetting<>(this, applier, (cache, configured) -> getter.apply(cache));
  }

  @Override
  public String path() {
    return DEFAULTS + key();
  }

  public void apply(
      CacheSettings settings, CacheBuilder<Object, Object> builder, Executor refreshExecutor) {
    applier.apply(builder, settings.get(this), refreshExecutor);
  }

  public Object show(RunningCache cache) {
    return type().display().apply(runningValue.apply(cache, cache.configured().get(this)));
  }
}
