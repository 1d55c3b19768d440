package io.expiringcache;

import static org.assertj.core.api.Assertions.assertThat;

import io.expiringcache.internal.claims.Claim;
import io.expiringcache.internal.claims.Claims;
import java.lang.ref.Reference;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** What a cache must let go of, though no read would show that it had not. */
class UpkeepTest extends CacheFixture {
  @Test
  void aCollectedValueIsFreedBeforeALiveOne() {
    var cache = cache(b -> b.softValues(true).eviction(Eviction.FIFO).maxEntries(2));
    fill(cache, 0, 2);
    Invariants.collect(cache, 1);

    cache.put(2, 2);

    assertThat(removals).containsExactly("1=null COLLECTED");
  }

  @Test
  void oneSweepFreesAllThatWasCollectedAndAllThatExpired() {
    var cache = cache(b -> b.softValues(true));
    fill(cache, 0, 300);
    cache.put("expired", 1, minutes(1));
    Invariants.collect(cache, IntStream.range(0, 300).boxed().toArray());
    pass(1);

    assertThat(cache.sweep()).isEqualTo(301);
  }

  @Test
  void claimsThatNobodyCameBackForAreDropped() {
    var cache = cache();
    Claims<Object> all = Invariants.field(cache, "memory", "claims");
    var claims = IntStream.range(0, 300).mapToObj(all::take).toList();
    assertThat(Invariants.openClaims(cache)).isEqualTo(claims.size());
    Invariants.<Map<?, Reference<?>>>field(all, "open").values().forEach(Reference::enqueue);

    cache.sweep();

    assertThat(Invariants.openClaims(cache)).isZero();
  }

  @Test
  void oneLongTtlDoesNotPushTheUsualOnesIntoTheHeap() {
    var cache = cache();
    cache.put("long", 1, Ttl.LONG);
    fill(cache, 0, 10);

    assertThat(
            Invariants.<Integer>field(cache, "memory", "table", "index", "heap", "slots", "size"))
        .isEqualTo(1);
  }

  @Test
  void theHeapShrinksAsItEmpties() {
    var cache = cache();
    IntStream.range(0, 2000).forEach(key -> cache.put(key, key, Ttl.LONG));

    cache.clear();

    assertThat(Invariants.<long[]>field(cache, "memory", "table", "index", "heap", "times").length)
        .isLessThan(100);
  }

  @Test
  void anInvalidationReachesExactlyItsKeysUnsharedClaimsHoweverManyAreOut() {
    var cache = cache();
    Claims<Object> all = Invariants.field(cache, "memory", "claims");
    var claims =
        IntStream.range(0, 900).mapToObj(i -> new Claim<Object>(List.of(i % 3, i % 300))).toList();
    claims.forEach(all::registerAlone);

    IntStream.range(0, 100).forEach(i -> cache.remove(List.of(0, 3 * i)));
    cache.removeByPrefix(1);

    assertThat(claims)
        .allMatch(claim -> claim.isValid() == ((List<?>) claim.key()).get(0).equals(2));
    claims.forEach(all::release);
    assertThat(Invariants.openClaims(cache)).isZero();
  }
}
