package io.expiringcache.spring;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import net.bytebuddy.ByteBuddy;
import org.springframework.cache.interceptor.CacheEvictOperation;
import org.springframework.cache.interceptor.CacheOperation;
import org.springframework.cache.interceptor.CachePutOperation;
import org.springframework.cache.interceptor.CacheableOperation;

/**
 * Generated cache operations, as {@code @Caching} would declare them. Spring finds operations by
 * the target's class, so each combination has an empty class of its own.
 *
 * @param lenient whether the error handler lets a call go on after a cache has failed
 */
record Combination(List<CacheOperation> operations, boolean lenient, Class<?> targetClass) {
  /** A letter for each operation: read, sync, put, evict, and evict before the call. */
  private static final List<String> SHAPES =
      List.of(
          "R", "R", "S", "P", "E", "B", "RR", "RP", "RE", "RB", "PP", "PE", "EE", "BE", "RRPBE");

  private static final List<String> MISUSES_OF_SYNC = List.of("SR", "SS", "SP", "SE", "SB");

  /** See {@link CombinationRun} for what each cache is. */
  private static final List<String> CACHES =
      List.of("a", "a,b", "map", "b", "a,map", "late", "broken,a", "map,b", "late,a", "broken");

  /** Gives each shape each list of caches, and draws all else from the seed. */
  static List<Combination> generate(long seed) {
    Random random = new Random(seed);
    List<Combination> all = new ArrayList<>();
    for (String shape : SHAPES) {
      for (String caches : CACHES) {
        if (shape.length() == 1 || caches.equals("a") || random.nextInt(3) == 0) {
          all.add(of(shape, caches, random));
        }
      }
    }
    // Most of the above misuse sync, by naming two caches or an unless.
    Stream.of("a", "a", "a", "b", "b", "b").forEach(cache -> all.add(of("S", cache, random)));
    MISUSES_OF_SYNC.forEach(shape -> all.add(of(shape, "a", random)));
    return all;
  }

  private static Combination of(String shape, String firstCaches, Random random) {
    List<CacheOperation> operations = new ArrayList<>();
    for (int i = 0; i < shape.length(); i++) {
      String caches = i == 0 ? firstCaches : CACHES.get(random.nextInt(CACHES.size()));
      operations.add(operation(shape.charAt(i), caches, random));
    }
    Class<?> targetClass =
        new ByteBuddy()
            .subclass(CombinationRun.Target.class)
            .make()
            .load(Combination.class.getClassLoader())
            .getLoaded();
    return new Combination(operations, random.nextInt(3) > 0, targetClass);
  }

  private static CacheOperation operation(char kind, String caches, Random random) {
    CacheOperation.Builder builder = builder(kind, random);
    builder.setName("generated");
    builder.setCacheNames(caches.split(","));
    if (caches.matches("[ab,]+") && random.nextInt(4) > 0) {
      builder.setCacheManager(pick(random, "", "", "expiringCacheManager"));
    } else if (caches.matches("map|late|broken")) {
      builder.setCacheManager("other");
    } else {
      builder.setCacheResolver(pick(random, "mixed", "mixed", "mixed", "byArgument"));
    }
    if (random.nextInt(6) == 0) {
      builder.setKeyGenerator("parity");
    } else if (random.nextInt(8) == 0) {
      builder.setKey("#result");
    } else {
      builder.setKey(pick(random, "", "", "#id", "#p0", "#id + ':' + #rest", "{#id, 1}", "'k'"));
    }
    if (random.nextInt(3) == 0) {
      builder.setCondition(
          pick(random, "#id > 0", "#id != 1", "#result != null", "#result == null or #id == 2"));
    }
    return builder.build();
  }

  private static CacheOperation.Builder builder(char kind, Random random) {
    String unless = pick(random, "", "", "", "#result == null", "#id == 2");
    if (kind == 'R' || kind == 'S') {
      var read = new CacheableOperation.Builder();
      read.setSync(kind == 'S');
      read.setUnless(kind == 'S' && random.nextInt(3) > 0 ? "" : unless);
      return read;
    } else if (kind == 'P') {
      var put = new CachePutOperation.Builder();
      put.setUnless(unless);
      return put;
    }
    var evict = new CacheEvictOperation.Builder();
    evict.setBeforeInvocation(kind == 'B');
    evict.setCacheWide(random.nextInt(4) == 0);
    return evict;
  }

  private static String pick(Random random, String... choices) {
    return choices[random.nextInt(choices.length)];
  }

  Stream<CacheOperation> saves() {
    return operations.stream().filter(each -> !(each instanceof CacheEvictOperation));
  }

  Stream<CacheOperation> evictsAfterwards() {
    return operations.stream()
        .filter(each -> each instanceof CacheEvictOperation evict && !evict.isBeforeInvocation());
  }

  boolean isSync() {
    return saves().anyMatch(each -> each instanceof CacheableOperation read && read.isSync());
  }

  @Override
  public String toString() {
    return (lenient ? "lenient " : "strict ") + operations;
  }
}
