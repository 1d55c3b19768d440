package io.expiringcache.stores;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.google.common.collect.ArrayListMultimap;
import com.google.common.collect.HashBasedTable;
import com.google.common.collect.HashBiMap;
import com.google.common.collect.HashMultimap;
import com.google.common.collect.HashMultiset;
import com.google.common.collect.ImmutableBiMap;
import com.google.common.collect.ImmutableList;
import com.google.common.collect.ImmutableListMultimap;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.ImmutableMultiset;
import com.google.common.collect.ImmutableRangeSet;
import com.google.common.collect.ImmutableSet;
import com.google.common.collect.ImmutableSetMultimap;
import com.google.common.collect.ImmutableSortedMap;
import com.google.common.collect.ImmutableSortedSet;
import com.google.common.collect.ImmutableTable;
import com.google.common.collect.LinkedHashMultimap;
import com.google.common.collect.Lists;
import com.google.common.collect.Range;
import com.google.common.collect.Sets;
import com.google.common.collect.TreeMultimap;
import com.google.protobuf.Any;
import com.google.protobuf.ByteString;
import com.google.protobuf.Int64Value;
import com.google.protobuf.Struct;
import com.google.protobuf.Timestamp;
import com.google.protobuf.Value;
import io.expiringcache.stores.OwnClasses.ById;
import io.expiringcache.stores.OwnClasses.Holder;
import java.io.File;
import java.io.IOException;
import java.io.Serializable;
import java.io.UncheckedIOException;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.sql.SQLException;
import java.sql.Time;
import java.time.DayOfWeek;
import java.time.Instant;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Calendar;
import java.util.Collections;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.GregorianCalendar;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.PriorityQueue;
import java.util.Properties;
import java.util.Set;
import java.util.TimeZone;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import javax.xml.datatype.DatatypeFactory;
import javax.xml.namespace.QName;
import org.springframework.data.domain.Limit;
import org.springframework.data.domain.Page;
import org.springframework.data.domain.PageImpl;
import org.springframework.data.domain.PageRequest;
import org.springframework.data.domain.Pageable;
import org.springframework.data.domain.ScrollPosition;
import org.springframework.data.domain.SliceImpl;
import org.springframework.data.domain.Sort;
import org.springframework.data.domain.Window;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;
import org.springframework.http.HttpStatus;
import org.springframework.http.HttpStatusCode;
import org.springframework.http.MediaType;
import org.springframework.http.ProblemDetail;
import org.springframework.http.ResponseEntity;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.security.authentication.UsernamePasswordAuthenticationToken;
import org.springframework.security.core.authority.AuthorityUtils;
import org.springframework.security.core.authority.SimpleGrantedAuthority;
import org.springframework.security.core.userdetails.User;
import org.springframework.security.oauth2.core.OAuth2AccessToken;
import org.springframework.security.oauth2.core.user.DefaultOAuth2User;
import org.springframework.security.oauth2.jwt.Jwt;
import org.springframework.util.LinkedMultiValueMap;
import tools.jackson.databind.json.JsonMapper;

/** What applications cache, each with what a caller can see of it, which a copy must show too. */
final class RealValues {
  private static final String JSON = "{\"a\":[1,2.5,null,true,\"x\",12345678901],\"b\":{}}";
  private static final Samples.Item ITEM =
      new Samples.Item(1, "tea", BigDecimal.TEN, 2L, List.of());

  record Sample(String name, Object value, Function<Object, Object> seen) {
    @Override
    public String toString() {
      return name;
    }
  }

  private final List<Sample> all = new ArrayList<>();

  private RealValues() {}

  static List<Sample> all() {
    RealValues values = new RealValues();
    try {
      values.own();
      values.jdk();
      values.subclassesAndExceptions();
      values.springData();
      values.springWeb();
      values.security();
      values.rows();
      values.trees();
      values.guava();
      values.protobuf();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    KotlinValues.all().forEach((name, value) -> values.kotlin("Kotlin " + name, value));
    return values.all;
  }

  @SuppressWarnings("unchecked") // A copy of another class fails the test.
  private <T> void add(String name, T value, Function<T, Object> seen) {
    all.add(new Sample(name, value, copy -> seen.apply((T) copy)));
  }

  private void equal(String name, Object value) {
    add(name, value, copy -> copy);
  }

  private void printed(String name, Object value) {
    add(name, value, copy -> copy.getClass() + " " + copy);
  }

  private void kotlin(String name, Object value) {
    if (name.matches(".*(lazy|Regex).*")) {
      add(name, value, Object::toString);
    } else {
      equal(name, value);
    }
  }

  private void own() {
    printed("readObject", new OwnClasses.Rebuilt("a"));
    equal("readResolve", OwnClasses.Level.HIGH);
    equal("readResolve in a record", new Holder(OwnClasses.Level.HIGH));
    printed("writeReplace", new OwnClasses.Replaced("a"));
    OwnClasses.External external = new OwnClasses.External();
    external.count = 3;
    printed("Externalizable", external);
    printed("transient flag", new OwnClasses.Flagged().loaded());
    printed("transient flag, not serializable", new OwnClasses.PlainFlagged().loaded());
    printed("equal by id", new ById(1, ArrayListMultimap.create(ImmutableListMultimap.of("a", 1))));
    printed("serializable in a record", new Holder(List.of(new OwnClasses.Rebuilt("a"), ITEM)));
    printed("Optional of a serializable", Optional.of(new OwnClasses.Rebuilt("a")));
    OwnClasses.Node root = new OwnClasses.Node("root").add("a").add("b");
    add(
        "cycle",
        root,
        node -> List.of(node.children.get(1).name, node.children.get(1).parent == node));
    add(
        "cycle through a list",
        root.children,
        nodes -> List.of(nodes.size(), nodes.get(1).siblings == nodes));
  }

  private void jdk() throws IOException {
    TreeMap<String, Integer> reversed = new TreeMap<>(Comparator.reverseOrder());
    reversed.putAll(Map.of("a", 1, "b", 2));
    add("reversed TreeMap", reversed, map -> List.of(map.toString(), map.headMap("a")));
    printed("descending map", new TreeMap<>(Map.of("a", 1, "b", 2)).descendingMap());
    TreeSet<String> anyCase = new TreeSet<>(String.CASE_INSENSITIVE_ORDER);
    anyCase.add("a");
    add("TreeSet in any case", anyCase, set -> set.contains("A"));
    add(
        "view of a TreeSet in any case",
        Collections.unmodifiableSet(anyCase),
        set -> set.contains("A"));
    TreeSet<String> byLength =
        new TreeSet<>(
            Comparator.comparing((Function<String, Integer> & Serializable) String::length));
    byLength.add("a");
    add("TreeSet with a lambda", byLength, set -> set.contains("b"));
    Map<String, Integer> byAccess = new LinkedHashMap<>(4, 1, true);
    byAccess.put("a", 1);
    byAccess.put("b", 2);
    add("map in order of access", byAccess, map -> map.get("a") + " " + map);
    printed("Time", Time.valueOf("10:11:12"));
    printed("URL", URI.create("file:/a/b?c#d").toURL());
    Calendar calendar = new GregorianCalendar(TimeZone.getTimeZone("Europe/Paris"));
    calendar.setTimeInMillis(1_000_000);
    equal("Calendar", calendar);
    equal("TimeZone", TimeZone.getTimeZone("Asia/Tokyo"));
    Properties defaults = new Properties();
    defaults.setProperty("a", "1");
    Properties properties = new Properties(defaults);
    properties.setProperty("b", "2");
    add("Properties", properties, copy -> copy.getProperty("a") + copy.getProperty("b"));
    printed("AtomicInteger", new AtomicInteger(1));
    printed("AtomicLong", new AtomicLong(1));
    printed("AtomicBoolean", new AtomicBoolean(true));
    printed("AtomicReference", new AtomicReference<>(ITEM));
    LongAdder adder = new LongAdder();
    adder.add(3);
    printed("LongAdder", adder);
    equal("BitSet", BitSet.valueOf(new long[] {5}));
    printed("PriorityQueue", new PriorityQueue<>(List.of(3, 1, 2)));
    printed("StringBuilder", new StringBuilder("a"));
    printed("synchronized list", Collections.synchronizedList(new ArrayList<>(List.of(ITEM))));
    printed("ConcurrentSkipListMap", new ConcurrentSkipListMap<>(Map.of(1, ITEM)));
    Set<String> concurrent = ConcurrentHashMap.newKeySet();
    concurrent.add("a");
    printed("concurrent set", concurrent);
    equal("subList", new ArrayList<>(List.of(1, 2, 3)).subList(0, 2));
    add("values of a map", new HashMap<>(Map.of(1, ITEM)).values(), Object::toString);
    equal("empty EnumMap", new EnumMap<>(DayOfWeek.class));
    equal("OptionalInt", OptionalInt.of(1));
    equal("Class", ITEM.getClass());
    printed("Pattern", Pattern.compile("a+"));
    equal("File", new File("a"));
    equal("Path", new Holder(Path.of("a", "b")));
    equal("Charset", new Holder(StandardCharsets.UTF_16));
    equal("entries of a map", new ArrayList<>(new HashMap<>(Map.of(1, ITEM)).entrySet()));
    equal("entries in a Page", new PageImpl<>(List.copyOf(reversed.entrySet())));
    equal("checked list", Collections.checkedList(new ArrayList<>(List.of("a")), String.class));
    Object date = DatatypeFactory.newDefaultInstance().newXMLGregorianCalendar("2020-01-02+01:00");
    printed("XML date", date);
    printed("XML date in a serializable", ImmutableList.of(date, new QName("a", "b")));
  }

  private void subclassesAndExceptions() {
    OwnClasses.Results results = new OwnClasses.Results();
    results.add("a");
    results.total = 9;
    add("subclass of ArrayList", results, list -> list + " " + list.total);
    OwnClasses.Attributes attributes = new OwnClasses.Attributes();
    attributes.put("a", ITEM);
    attributes.source = "db";
    add("subclass of HashMap", attributes, map -> map + map.source);
    Function<Throwable, Object> seen =
        thrown ->
            List.of(thrown.toString(), "" + thrown.getCause(), List.of(thrown.getStackTrace()));
    add("exception", new IllegalStateException("a", new IOException("b")), seen);
    add("NoSuchElementException", new NoSuchElementException("a"), seen);
    add("SQLException", new SQLException("a", "42"), SQLException::getSQLState);
    add(
        "own exception",
        new OwnClasses.Refusal(4, new IllegalArgumentException("b")),
        thrown -> List.of(thrown.code, seen.apply(thrown)));
  }

  private void springData() {
    Sort sort = Sort.by(Sort.Order.desc("a").ignoreCase().nullsLast(), Sort.Order.asc("b"));
    equal("Page", new PageImpl<>(List.of(ITEM), PageRequest.of(2, 1, sort), 40));
    equal("unpaged Page", new PageImpl<>(List.of(ITEM)));
    equal("empty Page", Page.empty());
    equal("mapped Page", new PageImpl<>(List.of(1), PageRequest.of(0, 5), 1).map(i -> ITEM));
    equal("Slice", new SliceImpl<>(List.of(ITEM), PageRequest.of(0, 1), true));
    equal("Sort", sort);
    equal("unsorted", Sort.unsorted());
    equal("PageRequest", PageRequest.of(1, 2));
    add("unpaged", Pageable.unpaged(), copy -> copy == Pageable.unpaged());
    equal("unpaged and sorted", Pageable.unpaged(sort));
    equal("Limit", Limit.of(3));
    equal("keyset position", ScrollPosition.forward(Map.of("id", 1)));
    add(
        "Window",
        Window.from(List.of(ITEM), ScrollPosition::offset),
        window -> window.positionAt(0));
  }

  private void springWeb() {
    equal("ResponseEntity", ResponseEntity.ok().eTag("\"1\"").body(ITEM));
    add(
        "headers of a ResponseEntity",
        ResponseEntity.ok().contentType(MediaType.TEXT_PLAIN).body("a"),
        response -> response.getHeaders().get("content-type"));
    equal("ResponseEntity without a body", ResponseEntity.notFound().build());
    equal("HttpStatus", HttpStatus.OK);
    equal("unknown status", HttpStatusCode.valueOf(599));
    HttpHeaders headers = new HttpHeaders();
    headers.add("X-One", "1");
    add("HttpHeaders", headers, copy -> copy.get("x-one"));
    equal("MediaType", MediaType.APPLICATION_JSON);
    add(
        "MediaType with a charset",
        MediaType.parseMediaType("text/html;charset=UTF-8"),
        type -> List.of(type, type.getCharset()));
    add("HttpMethod", HttpMethod.GET, method -> method == HttpMethod.GET);
    equal("ProblemDetail", ProblemDetail.forStatusAndDetail(HttpStatus.GONE, "a"));
    equal("LinkedMultiValueMap", new LinkedMultiValueMap<>(Map.of("a", List.of(1))));
  }

  private void security() throws IOException {
    var user = User.withUsername("ann").password("pw").roles("A", "B").build();
    add("User", user, copy -> copy + copy.getPassword());
    equal("authority", new SimpleGrantedAuthority("A"));
    equal("authorities", AuthorityUtils.createAuthorityList("A", "B"));
    equal("a user's authorities", user.getAuthorities());
    Jwt jwt =
        Jwt.withTokenValue("t")
            .header("alg", "none")
            .subject("ann")
            .audience(List.of("a"))
            .claim("iss", URI.create("file:/issuer").toURL())
            .issuedAt(Instant.EPOCH)
            .build();
    add("Jwt", jwt, copy -> List.of(copy, copy.getHeaders(), copy.getClaims().toString()));
    equal(
        "authentication",
        UsernamePasswordAuthenticationToken.authenticated(user, "pw", user.getAuthorities()));
    equal("login", UsernamePasswordAuthenticationToken.unauthenticated("ann", "pw"));
    add(
        "access token",
        new OAuth2AccessToken(
            OAuth2AccessToken.TokenType.BEARER, "t", Instant.EPOCH, Instant.MAX, Set.of("a")),
        token -> List.of(token, token.getScopes(), token.getTokenType()));
    equal("OAuth2 user", new DefaultOAuth2User(user.getAuthorities(), Map.of("id", 1), "id"));
  }

  private void rows() {
    List<Map<String, Object>> rows =
        new JdbcTemplate(new DriverManagerDataSource("jdbc:h2:mem:"))
            .queryForList(
                "SELECT 'a' name, 1.50 price, DATE '2020-01-02' born, TIME '10:11:12' seen, NULL gone");
    Function<Map<String, Object>, Object> seen =
        row -> List.of(row.toString(), "" + row.get("name"));
    add("row", rows.get(0), seen);
    add("rows", rows, copy -> seen.apply(copy.get(0)));
    add("view of a row", Collections.unmodifiableMap(rows.get(0)), seen);
    add("synchronized row", Collections.synchronizedMap(rows.get(0)), seen);
    add(
        "views of rows",
        rows.stream().map(Collections::unmodifiableMap).toList(),
        copy -> seen.apply(copy.get(0)));
    add("names of a row", rows.get(0).keySet(), names -> names.contains("name"));
    add(
        "view of the names of a row",
        Collections.unmodifiableMap(rows.get(0)).keySet(),
        names -> names.contains("name"));
  }

  private void trees() throws IOException {
    ObjectMapper two = new ObjectMapper();
    equal("Jackson 2 tree", two.readTree(JSON));
    equal(
        "Jackson 2 numbers",
        two.createObjectNode()
            .put("a", 1L)
            .put("b", new BigDecimal("1.50"))
            .put("c", 1f)
            .put("d", new byte[] {1})
            .put("e", (short) 1)
            .put("f", BigInteger.ONE));
    equal("Jackson 2 missing node", two.missingNode());
    printed(
        "Jackson 2 tree beside a serializable",
        new Holder(List.of(two.readTree(JSON), new AtomicLong())));
    equal("Jackson 2 long beside a serializable", ImmutableList.of(two.createArrayNode().add(1L)));
    JsonMapper three = new JsonMapper();
    equal(
        "Jackson 3 decimal in a response",
        ResponseEntity.ok(three.createObjectNode().put("a", BigDecimal.TEN)));
    equal("Jackson 3 tree", three.readTree(JSON));
    equal("Jackson 3 numbers", three.createArrayNode().add(1L).add(new BigDecimal("1.50")).add(1f));
    equal("Jackson 3 text", three.readTree("\"a\""));
    equal("Jackson 3 tree in a Page", new PageImpl<>(List.of(three.readTree(JSON))));
  }

  private void guava() {
    var pairs = ImmutableListMultimap.of("a", 1, "a", 2, "b", 3);
    equal("Guava union", Sets.union(Set.of(1), Set.of(2)));
    var table = ImmutableTable.of("a", "b", ITEM);
    Stream.of(
            ImmutableList.of(),
            ImmutableList.of(ITEM),
            ImmutableList.of(1, 2),
            ImmutableSet.of(1),
            ImmutableSet.of(2, 1),
            ImmutableMap.of("a", ITEM),
            ImmutableMap.of("b", 1, "a", 2),
            ImmutableSortedMap.of("b", 1, "a", 2),
            ImmutableSortedSet.reverseOrder().add(1).add(2).build(),
            ImmutableBiMap.of(1, 2, 3, 4),
            ImmutableMultiset.of(1, 1, 2),
            pairs,
            ImmutableSetMultimap.copyOf(pairs),
            table,
            ImmutableTable.builder().put(1, 1, 1).put(1, 2, 2).build(),
            Range.closedOpen(1, 5),
            Range.atLeast(LocalDate.EPOCH),
            ImmutableRangeSet.of(Range.closed(1, 2)),
            com.google.common.base.Optional.of(ITEM),
            com.google.common.base.Optional.absent(),
            ArrayListMultimap.create(pairs),
            HashMultimap.create(pairs),
            LinkedHashMultimap.create(pairs),
            TreeMultimap.create(pairs),
            HashBasedTable.create(table),
            HashBiMap.create(Map.of(1, 2)),
            HashMultiset.create(List.of(1, 1)),
            Sets.immutableEnumSet(DayOfWeek.MONDAY, DayOfWeek.FRIDAY),
            ImmutableMap.of(1, 2, 3, 4).keySet(),
            ImmutableMap.of(1, 2, 3, 4).values(),
            ImmutableList.of(1, 2, 3).reverse(),
            Lists.transform(List.of(1), i -> i + 1))
        .forEach(
            value ->
                add(
                    "Guava " + value.getClass().getSimpleName(),
                    value,
                    copy -> List.of(copy, copy.toString())));
  }

  private void protobuf() {
    Timestamp time = Timestamp.newBuilder().setSeconds(5).build();
    Struct struct =
        Struct.newBuilder().putFields("a", Value.newBuilder().setStringValue("b").build()).build();
    equal("protobuf Timestamp", time);
    equal("protobuf Struct", struct);
    equal("protobuf Any", Any.pack(time));
    equal("protobuf ByteString", ByteString.copyFromUtf8("a"));
    equal("protobuf messages in a set", new HashSet<>(Set.of(time, struct)));
    equal("protobuf keys", new HashMap<>(Map.of(Int64Value.of(1), struct)));
    equal("protobuf in a Guava set", ImmutableSet.of(time, struct));
    equal("protobuf map field", struct.getFieldsMap());
  }
}
