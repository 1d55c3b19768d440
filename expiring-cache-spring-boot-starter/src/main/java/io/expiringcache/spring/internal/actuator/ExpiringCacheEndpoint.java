package io.expiringcache.spring.internal.actuator;

import io.expiringcache.ExpiringCache;
import io.expiringcache.MemoryBudget;
import io.expiringcache.Ttl;
import io.expiringcache.internal.spi.ManagedCache;
import io.expiringcache.internal.spi.PendingWrites;
import io.expiringcache.internal.spi.Tags;
import io.expiringcache.spring.internal.manager.CacheChanger;
import io.expiringcache.spring.internal.manager.ConfiguredCaches;
import io.expiringcache.spring.internal.manager.SizingEstimators;
import io.expiringcache.spring.internal.settings.CacheChange;
import io.expiringcache.spring.internal.settings.CacheSettings;
import io.expiringcache.spring.internal.settings.InvalidSettingException;
import io.expiringcache.spring.internal.settings.MemorySize;
import io.expiringcache.spring.internal.settings.RawProperty;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.actuate.endpoint.Access;
import org.springframework.boot.actuate.endpoint.EndpointAccessResolver;
import org.springframework.boot.actuate.endpoint.EndpointId;
import org.springframework.boot.actuate.endpoint.annotation.DeleteOperation;
import org.springframework.boot.actuate.endpoint.annotation.Endpoint;
import org.springframework.boot.actuate.endpoint.annotation.ReadOperation;
import org.springframework.boot.actuate.endpoint.annotation.Selector;
import org.springframework.boot.actuate.endpoint.annotation.WriteOperation;
import org.springframework.boot.actuate.endpoint.web.WebEndpointResponse;
import org.springframework.lang.Nullable;

/**
 * Shows what each cache does, and lets an operator change it until the next restart.
 *
 * <p>A cache is named in the path, or by the parameter {@code cache}, which can carry any name.
 * Optional parameters have Spring's {@code Nullable}, because Boot 3 does not read JSpecify's.
 */
@Endpoint(id = ExpiringCacheEndpoint.ID, defaultAccess = Access.READ_ONLY)
public final class ExpiringCacheEndpoint {
  static final String ID = "expiringcache";

  /** A reader who asks about one cache waits this long for its advice to catch up. */
  private static final Duration CATCH_UP = Duration.ofSeconds(1);

  private final ConfiguredCaches caches;
  private final SizingEstimators estimators;
  private final CacheReports reports;
  private final ObjectProvider<EndpointAccessResolver> access;
  private final CacheChanger changer;

  ExpiringCacheEndpoint(
      ConfiguredCaches caches,
      SizingEstimators estimators,
      CacheReports reports,
      ObjectProvider<EndpointAccessResolver> access) {
    this.caches = caches;
    this.estimators = estimators;
    this.reports = reports;
    this.access = access;
    this.changer = new CacheChanger(caches, estimators);
  }

  @ReadOperation
  public Map<String, Object> all() {
    boolean writable =
        access.stream()
            .anyMatch(
                resolver ->
                    resolver.accessFor(EndpointId.of(ID), Access.READ_ONLY) == Access.UNRESTRICTED);
    Map<String, Object> all = new LinkedHashMap<>();
    all.put("writable", writable);
    caches
        .registry()
        .memoryBudget()
        .ifPresent(budget -> all.put("budget", CacheReports.of(budget)));
    all.put("caches", caches.all().stream().map(reports::of).toList());
    return all;
  }

  @ReadOperation
  public @Nullable Map<String, Object> one(@Selector String name) {
    estimators.of(name).ifPresent(estimator -> estimator.replay(CATCH_UP));
    return find(name).stream().findFirst().map(reports::of).orElse(null);
  }

  @WriteOperation
  public WebEndpointResponse<Map<String, Object>> changeOne(
      @Selector String name,
      @Nullable String ttl,
      @Nullable String maxEntries,
      @Nullable String advice,
      @Nullable String sweep,
      @Nullable String maxMemory) {
    return change(name, ttl, maxEntries, advice, sweep, maxMemory);
  }

  @WriteOperation
  public WebEndpointResponse<Map<String, Object>> change(
      @Nullable String cache,
      @Nullable String ttl,
      @Nullable String maxEntries,
      @Nullable String advice,
      @Nullable String sweep,
      @Nullable String maxMemory) {
    List<ManagedCache<Object, Object>> chosen = find(cache);
    boolean changesSettings = ttl != null || maxEntries != null || advice != null;
    if (cache != null && chosen.isEmpty()) {
      return noSuchCache();
    } else if (changesSettings ? cache == null : sweep == null && maxMemory == null) {
      return error(
          WebEndpointResponse.STATUS_BAD_REQUEST,
          "Send sweep or max-memory, or for one cache any of ttl, max-entries and advice.");
    }
    try {
      boolean sweeps = given("sweep", sweep).map(RawProperty::asBoolean).orElse(false);
      Optional<RawProperty> memory = given("max-memory", maxMemory);
      Map<String, Object> answer = new LinkedHashMap<>();
      if (cache == null) {
        memory.ifPresent(written -> answer.put("budget", changeBudget(written)));
      } else if (changesSettings || memory.isPresent()) {
        changer.apply(chosen.get(0), read(chosen.get(0), ttl, maxEntries, memory, advice));
      }
      answer.put("swept", sweeps ? chosen.stream().mapToLong(ExpiringCache::sweep).sum() : 0);
      if (cache != null) {
        answer.putAll(reports.of(chosen.get(0)));
      }
      return new WebEndpointResponse<>(answer);
    } catch (InvalidSettingException e) {
      return error(WebEndpointResponse.STATUS_BAD_REQUEST, String.valueOf(e.getMessage()));
    }
  }

  /** Every value is read before any is applied, so that a refused request changes nothing. */
  private CacheChange read(
      ManagedCache<?, ?> cache,
      @Nullable String ttl,
      @Nullable String maxEntries,
      Optional<RawProperty> maxMemory,
      @Nullable String advice) {
    return new CacheChange(
        given("ttl", ttl).map(written -> ttlFor(cache, written)),
        given("max-entries", maxEntries).map(CacheSettings::maxEntries),
        maxMemory.map(
            written ->
                limit(written, cache.estimatedBytes().isPresent(), cache.budgetShare() != null)),
        given("advice", advice).map(RawProperty::asBoolean));
  }

  private Map<String, Object> changeBudget(RawProperty written) {
    Optional<MemoryBudget> budget = caches.registry().memoryBudget();
    long bytes = limit(written, budget.isPresent(), false);
    budget.orElseThrow().setMaxBytes(bytes);
    return CacheReports.of(budget.orElseThrow());
  }

  private static long limit(RawProperty written, boolean countsBytes, boolean mayBeLifted) {
    long bytes = MemorySize.limit(written);
    if (!countsBytes) {
      throw written.refuse(
          "there was no memory limit or budget at start-up, so bytes are not counted",
          "Add max-memory to the settings, and restart.");
    } else if (bytes == MemorySize.NONE ? !mayBeLifted : bytes >= MemorySize.heap()) {
      throw written.refuse(
          "nothing would keep the heap from running out",
          "Write less than " + (MemorySize.heap() >> 20) + "MB, the largest heap.");
    }
    return bytes;
  }

  private Ttl ttlFor(ManagedCache<?, ?> cache, RawProperty written) {
    Ttl ttl = caches.settings().durations().ttl(written);
    Ttl refreshAfter = cache.describe().refreshAfter();
    if (CacheSettings.expiresUnrefreshed(ttl, refreshAfter)) {
      throw written.refuse(
          "entries would expire before refresh-after", "Write more than " + refreshAfter + ".");
    }
    return ttl;
  }

  @DeleteOperation
  public WebEndpointResponse<Map<String, Object>> clearOne(
      @Selector String name, @Nullable String tag) {
    return clear(name, tag);
  }

  @DeleteOperation
  public WebEndpointResponse<Map<String, Object>> clear(
      @Nullable String cache, @Nullable String tag) {
    List<ManagedCache<Object, Object>> chosen = find(cache);
    if (tag == null) {
      chosen.forEach(ExpiringCache::clear);
    } else if (cache != null) {
      chosen.forEach(each -> each.removeByTag(tag));
    } else {
      PendingWrites pending = new PendingWrites();
      caches.invalidateEverywhere(Tags.of(List.of(tag)), pending);
      pending.await();
    }
    return cache != null && chosen.isEmpty()
        ? noSuchCache()
        : new WebEndpointResponse<>(WebEndpointResponse.STATUS_NO_CONTENT);
  }

  /** Without a name, all. It never creates one. */
  private List<ManagedCache<Object, Object>> find(@Nullable String name) {
    return caches.all().stream()
        .filter(cache -> name == null || cache.name().equals(name))
        .toList();
  }

  /** Placeholders are not filled in: an error message would show the environment to the sender. */
  private static Optional<RawProperty> given(String parameter, @Nullable String text) {
    return Optional.ofNullable(text)
        .map(value -> new RawProperty(parameter, value.strip(), "in the request"));
  }

  private static WebEndpointResponse<Map<String, Object>> noSuchCache() {
    return error(WebEndpointResponse.STATUS_NOT_FOUND, "There is no cache of that name.");
  }

  static WebEndpointResponse<Map<String, Object>> error(int status, String message) {
    return new WebEndpointResponse<>(Map.of("error", message), status);
  }
}
