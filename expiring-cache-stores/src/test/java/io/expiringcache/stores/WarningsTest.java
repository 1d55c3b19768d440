package io.expiringcache.stores;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.collect.ArrayListMultimap;
import com.google.common.collect.HashBasedTable;
import com.google.common.collect.ImmutableListMultimap;
import com.google.common.collect.ImmutableSet;
import com.google.common.collect.ImmutableTable;
import com.google.protobuf.Struct;
import com.google.protobuf.Value;
import io.expiringcache.stores.OwnClasses.ById;
import io.expiringcache.stores.OwnClasses.Holder;
import java.io.File;
import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReference;
import java.util.logging.Handler;
import java.util.logging.LogRecord;
import java.util.logging.Logger;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.core.io.DescriptiveResource;
import org.springframework.data.domain.PageImpl;
import org.springframework.http.ResponseEntity;
import org.springframework.web.util.UriComponentsBuilder;

class WarningsTest extends DiskFixture {
  private static final Logger LOGGER = Logger.getLogger("io.expiringcache");
  private final List<String> warnings = new ArrayList<>();
  private final Handler handler =
      new Handler() {
        @Override
        public void publish(LogRecord record) {
          warnings.add(record.getMessage());
        }

        @Override
        public void flush() {}

        @Override
        public void close() {}
      };

  record Line(Object product) {}

  record Order(long id, List<Line> lines) {}

  /** Equal by id, so that only a look at its fields shows the loss. */
  @SuppressWarnings("serial")
  static final class Forgetful implements Serializable {
    final long id = 1;
    List<String> notes = List.of("private data");

    private void readObject(ObjectInputStream in) throws IOException, ClassNotFoundException {
      in.defaultReadObject();
      notes = List.of("something else");
    }

    @Override
    public boolean equals(@Nullable Object other) {
      return other instanceof Forgetful;
    }

    @Override
    public int hashCode() {
      return 1;
    }
  }

  @BeforeEach
  void listen() {
    LOGGER.addHandler(handler);
  }

  @AfterEach
  void stopListening() {
    LOGGER.removeHandler(handler);
  }

  private String warningFor(Object product) {
    restart();
    cache.put(1, new Order(1, List.of(new Line(product))));
    cache.put(2, new Order(2, List.of(new Line(product))));
    assertThat(warnings).hasSize(1);
    return warnings.get(0);
  }

  static Stream<Object> ofOtherPackages() {
    return Stream.of(
        new kotlin.text.Regex("a"),
        new DescriptiveResource("a"),
        UriComponentsBuilder.fromPath("/a/b").queryParam("c", 1).build(),
        org.hibernate.LockMode.READ,
        new File("a"),
        new ArrayList<>(
            List.of(
                new kotlin.text.Regex("a"),
                org.hibernate.LockMode.READ,
                new DescriptiveResource("a"))),
        new ArrayList<>(List.of(new File("a"), new DescriptiveResource("a"))));
  }

  @ParameterizedTest
  @MethodSource("ofOtherPackages")
  void theAdviceWorksInOneStep(Object product) {
    String warning = warningFor(product);
    assertThat(warning).contains("because of Order.lines[].product");
    JsonCodec.Builder advised = JsonCodec.builder().allowPackage("io.expiringcache.stores");
    Matcher packages =
        Pattern.compile("Add (.*) to expiring-cache.allowed-packages").matcher(warning);
    if (packages.find()) {
      Stream.of(packages.group(1).split(", ")).forEach(advised::allowPackage);
    }
    if (warning.contains("Set expiring-cache.secret")) {
      advised.secret("a secret of the tests");
    }
    codec = advised.build();
    restart();
    cache.put(1, new Order(1, List.of(new Line(product))));
    restart();
    assertThat(((Order) cache.get(1)).lines.get(0).product).hasToString(product.toString());
  }

  @Test
  void noPackageIsRecommendedIfAllowingItWouldNotHelp() {
    assertThat(warningFor(List.of(new kotlin.text.Regex("a"), new Thread())))
        .contains("Order.lines[].product[]", "java.lang.Thread")
        .doesNotContain("allowed-packages");
  }

  @Test
  void aLibrarysViewIsToBeCopied() {
    assertThat(
            warningFor(
                Struct.newBuilder()
                    .putFields("a", Value.getDefaultInstance())
                    .build()
                    .getFieldsMap()))
        .contains("Cache a copy");
  }

  @Test
  void theWarningNamesTheFieldThatWasLostAndShowsNoData() {
    assertThat(warningFor(new Forgetful()))
        .contains("Order.lines[].product", "in its field notes")
        .doesNotContain("private data");
  }

  @ParameterizedTest
  @EnumSource
  void equalsIsNoProofWhereverTheObjectIs(Route route) {
    Forgetful lossy = new Forgetful();
    assertThat(
            List.of(
                lossy,
                new Holder(lossy),
                new ById(1, lossy),
                new HashSet<>(Set.of(lossy, 1)),
                Map.of(lossy, 1, 2, 2),
                Map.of(1, lossy, 2, 2),
                new Object[] {lossy},
                Optional.of(lossy),
                new AtomicReference<>(lossy),
                ImmutableSet.of(lossy, 1),
                ResponseEntity.ok(lossy),
                ArrayListMultimap.create(ImmutableListMultimap.of(1, lossy)),
                ImmutableListMultimap.of(1, lossy),
                ImmutableTable.of(1, 1, lossy),
                HashBasedTable.create(ImmutableTable.of(1, 1, lossy)),
                new PageImpl<>(List.of(lossy)),
                new kotlin.Pair<>(1, lossy)))
        .allSatisfy(
            value ->
                assertThatThrownBy(() -> route.carry(value))
                    .hasMessageContaining("does not come back equal"));
  }
}
