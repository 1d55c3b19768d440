package io.expiringcache.spring;

import static io.expiringcache.spring.ReleasedEntries.ALL;
import static io.expiringcache.spring.ReleasedEntries.NULL;
import static io.expiringcache.spring.ReleasedEntries.RECORD;
import static io.expiringcache.spring.ReleasedEntries.UNDER_PREFIX;
import static io.expiringcache.spring.ReleasedEntries.allBut;
import static io.expiringcache.spring.ReleasedEntries.found;
import static io.expiringcache.spring.ReleasedEntries.lines;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.expiringcache.spring.ReleasedEntries.Entry;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.Socket;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/**
 * Shares a Redis with release 0.1.0, as in a rolling deployment. Commit 5514c27 wrote the fixtures:
 * its records of {@link ReleasedEntries}, and what it published for {@link #CHANGES}.
 */
class ReleasedRedisTest extends RedisFixture {
  private static final String CHANNEL = "shop::invalidations";
  private static final String SEPARATOR = " | ";

  private record Change(String name, Consumer<Node> action, List<Entry> invalidated) {}

  private static final List<Change> CHANGES =
      List.of(
          new Change(
              "put", node -> node.cache("products").put(RECORD.key(), "new"), List.of(RECORD)),
          new Change("evict", node -> node.cache("products").remove(NULL.key()), List.of(NULL)),
          new Change("prefix evict", node -> node.cache("offers").removeByPrefix(1L), UNDER_PREFIX),
          new Change(
              "clear",
              node -> node.cache("rates.daily").clear(),
              ALL.stream().filter(entry -> entry.cache().equals("rates.daily")).toList()));

  private RedisProcess redis;
  private Node node;

  @BeforeEach
  void start() throws IOException {
    redis = redis("save \"\"");
    node = node(redis.port, ReleasedEntries.settings());
  }

  @Test
  void itsRecordsAreHitsWithTheLifeTheyHaveLeft() throws IOException {
    loadRecords();
    ReleasedEntries.assertAllAreHits(node.context());
    ReleasedEntries.assertLivesAreKept(node.context());
  }

  /** A message that is not understood drops everything, so what stays matters as much. */
  @Test
  void itsMessagesInvalidateWhatTheyNameAndNoMore() throws IOException {
    loadRecords();
    assertThat(found(node.context())).containsExactlyElementsOf(ALL);
    redis.command("FLUSHALL");
    List<Entry> gone = new ArrayList<>();
    for (Change change : CHANGES) {
      List<Entry> invalidated = change.invalidated();
      for (String message : releasedMessages(change)) {
        redis.command("PUBLISH " + CHANNEL + " " + quote(message).replace("\\\\n", "\\n"));
      }
      eventually()
          .untilAsserted(
              () -> assertThat(found(node.context())).doesNotContainAnyElementsOf(invalidated));
      gone.addAll(invalidated);
      assertThat(found(node.context())).containsExactlyElementsOf(allBut(gone));
    }
  }

  @Test
  void todaysRecordsHaveItsKeysAndForm() throws IOException {
    ReleasedEntries.write(node.context());
    List<String> records = withoutTimes(lines("redis-records.txt"));
    eventually().untilAsserted(() -> assertThat(withoutTimes(records())).containsAll(records));
  }

  @Test
  void todaysMessagesAreTheOnesItUnderstands() throws IOException {
    try (Socket socket = new Socket("127.0.0.1", redis.port)) {
      BufferedReader in = subscribe(socket);
      for (Change change : CHANGES) {
        change.action().accept(node);
        for (String released : releasedMessages(change)) {
          assertThat(withoutSender(nextMessage(in)))
              .as(change.name())
              .isEqualTo(withoutSender(released));
        }
      }
    }
  }

  private static List<String> releasedMessages(Change change) throws IOException {
    String label = change.name() + SEPARATOR;
    List<String> messages =
        lines("redis-messages.txt").stream()
            .filter(line -> line.startsWith(label))
            .map(line -> line.substring(label.length()))
            .toList();
    assertThat(messages).as(change.name()).isNotEmpty();
    return messages;
  }

  private void loadRecords() throws IOException {
    for (String line : lines("redis-records.txt")) {
      String[] parts = line.split(" \\| ", 3);
      String key = quote(parts[0]);
      assertThat(redis.command(String.join(" ", "HSET", key, quote(parts[1]), quote(parts[2]))))
          .isEqualTo("1");
      if (parts[1].equals("until")) {
        redis.command("PEXPIREAT " + key + " " + parts[2]);
      }
    }
  }

  private List<String> records() {
    List<String> records = new ArrayList<>();
    for (String key : redis.command("KEYS *").lines().sorted().toList()) {
      List<String> hash = redis.command("HGETALL " + quote(key)).lines().toList();
      for (int i = 0; i < hash.size(); i += 2) {
        records.add(String.join(SEPARATOR, key, hash.get(i), hash.get(i + 1)));
      }
    }
    return records;
  }

  private static BufferedReader subscribe(Socket socket) throws IOException {
    socket.setSoTimeout(45_000);
    socket.getOutputStream().write(("SUBSCRIBE " + CHANNEL + "\r\n").getBytes(UTF_8));
    var in = new BufferedReader(new InputStreamReader(socket.getInputStream(), UTF_8));
    assertThat(read(in, 6)).contains("subscribe");
    return in;
  }

  /** Redis sends six lines before the message's own four. */
  private static String nextMessage(BufferedReader in) {
    assertThat(read(in, 6)).contains("message");
    return String.join("\\n", read(in, 4));
  }

  private static List<String> read(BufferedReader in, int lines) {
    return in.lines().limit(lines).toList();
  }

  /** The number of digits stays, so that a change of unit shows. */
  private static List<String> withoutTimes(List<String> records) {
    return records.stream()
        .map(line -> line.replaceFirst("\"saved\":\\d{19},", "\"saved\":<nanos>,"))
        .map(line -> line.replaceFirst("(\\| until\\S* \\|) \\d{13}$", "$1 <millis>"))
        .toList();
  }

  private static String withoutSender(String message) {
    return message.substring(message.indexOf("\\n"));
  }

  private static String quote(String text) {
    return '"' + text.replace("\\", "\\\\").replace("\"", "\\\"") + '"';
  }
}
