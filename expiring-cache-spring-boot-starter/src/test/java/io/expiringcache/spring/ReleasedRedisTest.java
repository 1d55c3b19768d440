package io.expiringcache.spring;

import static io.expiringcache.spring.ReleasedEntries.FIRST;
import static io.expiringcache.spring.ReleasedEntries.LONG_KEY;
import static io.expiringcache.spring.ReleasedEntries.NULL;
import static io.expiringcache.spring.ReleasedEntries.ON_SALE;
import static io.expiringcache.spring.ReleasedEntries.RECORD;
import static io.expiringcache.spring.ReleasedEntries.UNDER_PREFIX;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.expiringcache.spring.ReleasedEntries.Entry;
import io.lettuce.core.RedisClient;
import io.lettuce.core.api.sync.RedisCommands;
import io.lettuce.core.codec.ByteArrayCodec;
import io.lettuce.core.codec.RedisCodec;
import io.lettuce.core.codec.StringCodec;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.Socket;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * Shares a Redis with each release, as in a rolling deployment. The fixtures are its records of
 * {@link ReleasedEntries}, and what it published for {@link #changes}.
 */
class ReleasedRedisTest extends RedisFixture {
  private static final String CHANNEL = "shop::invalidations";
  private static final String SEPARATOR = " | ";

  /** Ends the text in a record. What follows it is in hexadecimal in the fixtures. */
  private static final Pattern BEFORE_BYTES = Pattern.compile("\"(serialized|encrypted)\":");

  private static final Pattern CIPHERTEXT = Pattern.compile("(?<=\"encrypted\":).*");

  private record Change(String name, Consumer<Node> action, List<Entry> invalidated) {}

  private RedisProcess redis;
  private RedisCommands<String, byte[]> commands;

  private static List<Change> changes(ReleasedEntries release) {
    List<Change> changes = new ArrayList<>();
    changes.add(
        new Change(
            "put", node -> node.cache("products").put(RECORD.key(), "new"), List.of(RECORD)));
    changes.add(
        new Change("evict", node -> node.cache("products").remove(NULL.key()), List.of(NULL)));
    changes.add(
        new Change("prefix evict", node -> node.cache("offers").removeByPrefix(1L), UNDER_PREFIX));
    if (release != FIRST) {
      changes.add(
          new Change("tag evict", node -> node.cache("baskets").removeByTag("sale"), ON_SALE));
      changes.add(
          new Change(
              "long key", node -> node.cache("baskets").remove(LONG_KEY.key()), List.of(LONG_KEY)));
    }
    changes.add(
        new Change("clear", node -> node.cache("rates.daily").clear(), release.in("rates.daily")));
    return changes;
  }

  @BeforeEach
  void start() throws IOException {
    redis = redis("save \"\"");
    RedisClient client = RedisClient.create("redis://127.0.0.1:" + redis.port);
    own(() -> client.shutdown(0, 2, TimeUnit.SECONDS));
    commands = client.connect(RedisCodec.of(StringCodec.UTF8, ByteArrayCodec.INSTANCE)).sync();
  }

  /** Without SCAN nobody deletes a cleared entry, so only its generation makes it a miss. */
  private void keepClearedEntries() {
    assertThat(redis.command("ACL SETUSER default -scan")).isEqualTo("OK");
  }

  /** The second release's generations must be there before a node starts and makes its own. */
  private Node nodeWithRecordsOf(ReleasedEntries release) throws IOException {
    if (release == FIRST) {
      Node node = node(redis.port, release.settings());
      loadRecords(release);
      return node;
    }
    loadRecords(release);
    return node(redis.port, release.settings());
  }

  @ParameterizedTest
  @EnumSource
  void releasedRecordsAreHitsWithTheLifeTheyHaveLeft(ReleasedEntries release) throws IOException {
    keepClearedEntries();
    Node node = nodeWithRecordsOf(release);
    release.assertAllAreHits(node.context());
    release.assertLivesAreKept(node.context());
  }

  @ParameterizedTest
  @EnumSource(mode = EnumSource.Mode.EXCLUDE, names = "FIRST")
  void anEvictByTagFindsReleasedRecords(ReleasedEntries release) throws IOException {
    Node node = nodeWithRecordsOf(release);
    node.cache("baskets").removeByTag("sale");
    assertThat(release.found(node.context())).containsExactlyElementsOf(release.allBut(ON_SALE));
  }

  /** A message that is not understood drops everything, so what stays matters as much. */
  @ParameterizedTest
  @EnumSource(names = {"FIRST", "SECOND"})
  void releasedMessagesInvalidateWhatTheyNameAndNoMore(ReleasedEntries release) throws IOException {
    Node node = nodeWithRecordsOf(release);
    assertThat(release.found(node.context())).containsExactlyElementsOf(release.all());
    redis.command("FLUSHALL");
    List<Entry> gone = new ArrayList<>();
    for (Change change : changes(release)) {
      List<Entry> invalidated = change.invalidated();
      for (String message : releasedMessages(release, change)) {
        commands.publish(
            CHANNEL, message.replace("\\n", "\n").replace("\\t", "\t").getBytes(UTF_8));
      }
      eventually()
          .untilAsserted(
              () ->
                  assertThat(release.found(node.context()))
                      .doesNotContainAnyElementsOf(invalidated));
      gone.addAll(invalidated);
      assertThat(release.found(node.context())).containsExactlyElementsOf(release.allBut(gone));
    }
  }

  @ParameterizedTest
  @EnumSource
  void todaysRecordsHaveTheReleasedKeysAndForm(ReleasedEntries release) throws IOException {
    keepClearedEntries();
    release.write(node(redis.port, release.settings()).context());
    List<String> records = withoutWhatVaries(release.lines("redis-records.txt"));
    eventually().untilAsserted(() -> assertThat(withoutWhatVaries(records())).containsAll(records));
  }

  @ParameterizedTest
  @EnumSource(names = {"FIRST", "SECOND"})
  void todaysMessagesAreTheOnesThatAReleaseUnderstands(ReleasedEntries release) throws IOException {
    Node node = node(redis.port, release.settings());
    try (Socket socket = new Socket("127.0.0.1", redis.port)) {
      BufferedReader in = subscribe(socket);
      for (Change change : changes(release)) {
        change.action().accept(node);
        for (String released : releasedMessages(release, change)) {
          assertThat(withoutSender(release, nextMessage(in)))
              .as(change.name())
              .isEqualTo(withoutSender(release, released));
        }
      }
    }
  }

  private static List<String> releasedMessages(ReleasedEntries release, Change change)
      throws IOException {
    String label = change.name() + SEPARATOR;
    List<String> messages =
        release.lines("redis-messages.txt").stream()
            .filter(line -> line.startsWith(label))
            .map(line -> line.substring(label.length()))
            .toList();
    assertThat(messages).as(change.name()).isNotEmpty();
    return messages;
  }

  private void loadRecords(ReleasedEntries release) throws IOException {
    for (String line : release.lines("redis-records.txt")) {
      String[] parts = line.split(" \\| ", 3);
      assertThat(commands.hset(parts[0], parts[1], bytesOf(parts[2]))).isTrue();
      if (parts[1].equals("until")) {
        commands.pexpireat(parts[0], Long.parseLong(parts[2]));
      }
    }
  }

  private List<String> records() {
    List<String> records = new ArrayList<>();
    for (String key : redis.command("KEYS *").lines().sorted().toList()) {
      commands
          .hgetall(key)
          .forEach(
              (field, value) -> records.add(String.join(SEPARATOR, key, field, textOf(value))));
    }
    return records;
  }

  private static byte[] bytesOf(String text) {
    Matcher head = BEFORE_BYTES.matcher(text);
    if (!head.find()) {
      return text.getBytes(UTF_8);
    }
    byte[] body = HexFormat.of().parseHex(text.substring(head.end()));
    return (text.substring(0, head.end()) + new String(body, ISO_8859_1)).getBytes(ISO_8859_1);
  }

  private static String textOf(byte[] bytes) {
    Matcher head = BEFORE_BYTES.matcher(new String(bytes, ISO_8859_1));
    return head.find()
        ? new String(bytes, 0, head.end(), UTF_8)
            + HexFormat.of().formatHex(bytes, head.end(), bytes.length)
        : new String(bytes, UTF_8);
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
    return String.join("\\n", read(in, 4)).replace("\t", "\\t");
  }

  private static List<String> read(BufferedReader in, int lines) {
    return in.lines().limit(lines).toList();
  }

  /** The number of digits stays, so that a change of unit shows. So does a ciphertext's length. */
  private static List<String> withoutWhatVaries(List<String> records) {
    return records.stream()
        .filter(line -> !line.matches("shop::generations \\| reclaim(er|ing) .*"))
        .map(line -> line.replaceFirst("\"saved\":\\d{19},", "\"saved\":<nanos>,"))
        .map(line -> line.replaceFirst("(\\| until\\S* \\|) \\d{13}$", "$1 <millis>"))
        .map(line -> line.replaceFirst("(\\| |\"since\":)\\d{16}\\b", "$1<number>"))
        .map(line -> CIPHERTEXT.matcher(line).replaceFirst(hex -> "" + hex.group().length()))
        .toList();
  }

  /** The first release reads nothing else in the first line. */
  private static String withoutSender(ReleasedEntries release, String message) {
    return message
        .substring(message.indexOf(release == FIRST ? "\\n" : "\\t"))
        .replaceFirst("\\\\t\\d{16}\\\\t", "<number>");
  }
}
