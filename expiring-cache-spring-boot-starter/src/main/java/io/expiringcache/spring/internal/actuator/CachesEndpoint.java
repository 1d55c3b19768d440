package io.expiringcache.spring.internal.actuator;

import static java.util.Objects.requireNonNull;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.actuate.endpoint.InvalidEndpointRequestException;
import org.springframework.boot.actuate.endpoint.annotation.DeleteOperation;
import org.springframework.boot.actuate.endpoint.annotation.Endpoint;
import org.springframework.boot.actuate.endpoint.annotation.ReadOperation;
import org.springframework.boot.actuate.endpoint.annotation.Selector;
import org.springframework.boot.actuate.endpoint.web.WebEndpointResponse;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;

/**
 * Answers /actuator/caches as Boot does. Boot 4 keeps that endpoint in a module which this starter
 * cannot bring along, since it serves Boot 3 as well; this one is the fallback when the module is
 * absent.
 */
@Endpoint(id = "caches")
public final class CachesEndpoint {
  private final Map<String, CacheManager> managers;

  CachesEndpoint(Map<String, CacheManager> managers) {
    this.managers = managers;
  }

  @ReadOperation
  public Map<String, Object> caches() {
    Map<String, Object> byManager = new TreeMap<>();
    for (String manager : managers.keySet()) {
      Map<String, Object> caches = new TreeMap<>();
      cachesOf(manager)
          .forEach(found -> caches.put(found.name(), Map.of("target", found.target())));
      byManager.put(manager, Map.of("caches", caches));
    }
    return Map.of("cacheManagers", byManager);
  }

  @ReadOperation
  public @Nullable Map<String, String> cache(
      @Selector String cache, @Nullable String cacheManager) {
    return find(cache, cacheManager)
        .map(
            found ->
                Map.of("name", cache, "cacheManager", found.manager(), "target", found.target()))
        .orElse(null);
  }

  @DeleteOperation
  public void clearCaches() {
    managers.keySet().stream().flatMap(this::cachesOf).forEach(found -> found.cache().clear());
  }

  @DeleteOperation
  public WebEndpointResponse<Void> clearCache(
      @Selector String cache, @Nullable String cacheManager) {
    Optional<Found> found = find(cache, cacheManager);
    found.ifPresent(one -> one.cache().clear());
    return new WebEndpointResponse<>(
        found.isPresent()
            ? WebEndpointResponse.STATUS_NO_CONTENT
            : WebEndpointResponse.STATUS_NOT_FOUND);
  }

  private Optional<Found> find(String name, @Nullable String manager) {
    List<Found> matches =
        managers.keySet().stream()
            .filter(each -> manager == null || manager.equals(each))
            .flatMap(this::cachesOf)
            .filter(found -> found.name().equals(name))
            .toList();
    if (matches.size() > 1) {
      String reason =
          "Several managers have a cache of that name. Give the cacheManager parameter.";
      throw new InvalidEndpointRequestException(reason, reason);
    }
    return matches.stream().findFirst();
  }

  private Stream<Found> cachesOf(String managerName) {
    CacheManager manager = requireNonNull(managers.get(managerName));
    return manager.getCacheNames().stream()
        .flatMap(
            name ->
                Stream.ofNullable(manager.getCache(name))
                    .map(cache -> new Found(managerName, name, cache)));
  }

  private record Found(String manager, String name, Cache cache) {
    String target() {
      return cache.getNativeCache().getClass().getName();
    }
  }
}
