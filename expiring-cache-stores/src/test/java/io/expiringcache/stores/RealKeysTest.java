package io.expiringcache.stores;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.ImmutableList;
import com.google.protobuf.Int64Value;
import io.expiringcache.CacheKey;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.springframework.data.domain.Limit;
import org.springframework.data.domain.PageRequest;
import org.springframework.data.domain.Pageable;
import org.springframework.data.domain.Sort;
import org.springframework.http.HttpMethod;
import org.springframework.http.HttpStatus;

class RealKeysTest extends DiskFixture {
  private static final String TOKEN = "t".repeat(3000);

  private static List<Object> keys() {
    return List.of(
        PageRequest.of(0, 10),
        PageRequest.of(1, 10),
        PageRequest.of(0, 10, Sort.by("a")),
        PageRequest.of(0, 10, Sort.by("a").descending()),
        Pageable.unpaged(),
        Pageable.unpaged(Sort.by("a")),
        Sort.unsorted(),
        Sort.by("a", "b"),
        Limit.of(1),
        CacheKey.of("a", PageRequest.of(0, 10)),
        String.class,
        int[].class,
        Samples.Item.class,
        CacheKey.of(Long.class, 1),
        HttpStatus.OK,
        HttpMethod.GET,
        Stock.SoldOut.INSTANCE,
        new kotlin.Pair<>(1, "a"),
        ImmutableList.of(1, 2),
        Int64Value.of(1),
        TOKEN,
        TOKEN + "u",
        CacheKey.of("user", TOKEN));
  }

  @Test
  void eachKeyFindsItsOwnValueAfterARestart() {
    restart();
    List<Object> keys = keys();
    keys.forEach(key -> cache.put(key, keys.indexOf(key)));
    restart();
    assertThat(keys()).allSatisfy(key -> assertThat(cache.get(key)).isEqualTo(keys.indexOf(key)));
  }

  @Test
  void equalKeysShareAnEntry() {
    restart();
    cache.put(PageRequest.of(0, 10), "unsorted");
    cache.put(Sort.by(Sort.Direction.ASC, "a"), "sorted");
    restart();
    assertThat(cache.get(PageRequest.of(0, 10, Sort.by(List.of())))).isEqualTo("unsorted");
    assertThat(cache.get(Sort.by(Sort.Order.asc("a")))).isEqualTo("sorted");
  }

  @Test
  void longKeysAreRemovedOneByOneAndByPrefix() {
    restart();
    List<Object> gone = List.of(TOKEN, CacheKey.of("user", TOKEN), CacheKey.of("by", TOKEN, 1));
    List<Object> kept = List.of(TOKEN + "u", CacheKey.of("other", TOKEN));
    Stream.concat(gone.stream(), kept.stream()).forEach(key -> cache.put(key, 1));
    restart();
    cache.remove(TOKEN);
    cache.removeByPrefix("user");
    cache.removeByPrefix("by", TOKEN);
    restart();
    assertThat(gone.stream().map(cache::get)).containsOnlyNulls();
    assertThat(kept.stream().map(cache::get)).containsOnly(1);
  }

  @Test
  void removeIfDoesNotLeaveAMatchUnderALongKey() {
    restart();
    cache.put(TOKEN, 1);
    restart();
    cache.removeIf((key, value) -> key.equals(TOKEN));
    assertThat(cache.get(TOKEN)).isNull();
  }
}
