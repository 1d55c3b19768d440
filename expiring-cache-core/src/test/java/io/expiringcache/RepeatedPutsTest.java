package io.expiringcache;

import static org.assertj.core.api.Assertions.assertThat;

import io.expiringcache.internal.spi.ManagedCache;
import io.expiringcache.internal.spi.PendingWrites;
import io.expiringcache.internal.spi.Tags;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** A key that is put again and again is changed in place, which must not show. */
class RepeatedPutsTest extends CacheFixture {
  private static final Ttl TWO_MINUTES = minutes(2);

  private ExpiringCache<Object, Object> cache;

  @BeforeEach
  void putTwice() {
    cache = cache(builder -> builder.ttl(TWO_MINUTES));
    cache.put("k", 1);
    cache.put("k", 2);
  }

  @Test
  void aPutReplacesTheValueAndStartsTheTtlAnew() {
    pass(1);

    assertThat(cache.put("k", 3)).isEqualTo(2);

    assertThat(cache.get("k")).isEqualTo(3);
    assertThat(cache.remainingTtl("k")).contains(TWO_MINUTES);
    assertThat(removals).containsExactly("k=1 REPLACED", "k=2 REPLACED");
  }

  @Test
  void aShorterTtlIsSweptInTime() {
    cache.put("k", 3, minutes(1));
    pass(1);

    assertThat(cache.sweep()).isOne();
  }

  @Test
  void aPutAtTheDeadlineFindsTheOldValueExpired() {
    pass(2);

    assertThat(cache.put("k", 3)).isNull();
    assertThat(removals).endsWith("k=2 EXPIRED");
  }

  @Test
  void aPutOvertakesOneThatWaitsForItsCommit() {
    var deferred = ManagedCache.of(cache).deferPut("k", "older", TWO_MINUTES, Tags.none());
    cache.put("k", 3);

    deferred.apply(new PendingWrites());

    assertThat(cache.get("k")).isNull();
  }
}
