package io.expiringcache.stores;

import static org.assertj.core.api.Assertions.assertThat;

import io.expiringcache.Ttl;
import java.sql.SQLException;
import java.time.Duration;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A secret does not cover the times in the tables, so none of them may give an entry more life. */
class DiskAlteredTimesTest extends DiskFixture {
  private static final long DAY = Duration.ofDays(1).toNanos();

  @BeforeEach
  void start() {
    codec = Route.WITH_SECRET;
    restart();
  }

  private void restartAfter(String... statements) throws SQLException {
    stop();
    for (String sql : statements) {
      execute(sql);
    }
    restart();
  }

  /** The ticker stands still, so the row is not swept, but the wall clock passes its TTL. */
  private void putWhatExpiresBeforeTheNextStart() {
    cache.put("k", "expired", Ttl.of(Duration.ofNanos(1000)));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "clock_offset = -86400000000000, seen = 0",
        "clock_offset = -9223372036854775808, seen = -9223372036854775808",
        "clock_offset = 9223372036854775807",
        "clock_offset = '-86400000000000 ns'",
        "seen = 9223372036854775807"
      })
  void anImpossibleClockClearsTheCacheWhichThenWorks(String change) throws SQLException {
    putWhatExpiresBeforeTheNextStart();
    restartAfter("UPDATE caches SET " + change);
    assertThat(cache.get("k")).isNull();

    cache.put("k", "new");
    restart();
    assertThat(cache.get("k")).isEqualTo("new");
    ticker.advance(Duration.ofMinutes(5));
    assertThat(cache.get("k")).isNull();
  }

  @ParameterizedTest
  @ValueSource(strings = {"clock_offset = clock_offset", "seen = seen"})
  void aClockThatIsPutForwardAndThenBackGivesNoMoreLife(String column) throws SQLException {
    restartAfter("UPDATE caches SET " + column + " + " + DAY);
    putWhatExpiresBeforeTheNextStart();
    restartAfter("UPDATE caches SET clock_offset = 0, seen = 0");
    assertThat(cache.get("k")).isNull();
  }

  @Test
  void aLaterExpiryInTheRowGivesNoMoreLife() throws SQLException {
    restartAfter("UPDATE caches SET clock_offset = " + DAY);
    putWhatExpiresBeforeTheNextStart();
    // So little later that the row stays plausible, and only the record can tell.
    restartAfter(
        "UPDATE caches SET clock_offset = 0, seen = 0",
        "UPDATE entries SET expires = expires - " + DAY + " + 1000000000");
    assertThat(cache.get("k")).isNull();
  }

  @ParameterizedTest
  @ValueSource(strings = {"expires", "9223372036854775807"})
  void forgettingThatTheWallClockWentBackIsACountedMiss(String expires) throws SQLException {
    ticker.advance(Duration.ofDays(1));
    cache.put("k", "from the future");
    restartAfter(
        "UPDATE caches SET clock_offset = 0, seen = 0", "UPDATE entries SET expires = " + expires);
    assertThat(cache.get("k")).isNull();
    assertThat(cache.stats().unreadableRecords()).isEqualTo(1);
  }

  @Test
  void entriesFromBeforeAndAfterTheWallClockWentBackKeepTheirLives() {
    ticker.advance(Duration.ofDays(1));
    cache.put("before", 1);
    ticker.advance(Duration.ofMinutes(2));
    restart();
    cache.put("after", 2);
    restart();
    ticker.advance(Duration.ofMinutes(2));
    assertThat(cache.get("before")).isEqualTo(1);
    ticker.advance(Duration.ofMinutes(2));
    assertThat(cache.get("before")).isNull();
    assertThat(cache.get("after")).isEqualTo(2);
    ticker.advance(Duration.ofMinutes(1));
    assertThat(cache.get("after")).isNull();
  }

  @Test
  void anEntryWithoutAnEndKeepsItsAgeWhenTheWallClockGoesBack() {
    ticker.advance(Duration.ofDays(1));
    cache.put("k", "old", Ttl.FOREVER);
    ticker.advance(Duration.ofHours(2));
    restart(builder -> builder.ttl(Ttl.FOREVER).refreshAfter(Duration.ofHours(1), Runnable::run));
    assertThat(cache.get("k")).isEqualTo("old");
    cache.get("k", key -> "refreshed");
    assertThat(cache.get("k")).isEqualTo("refreshed");
  }
}
