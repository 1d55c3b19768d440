package io.expiringcache.stores;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.collect.ImmutableList;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.ImmutableSet;
import com.google.protobuf.Timestamp;
import io.expiringcache.stores.OwnClasses.Holder;
import io.expiringcache.stores.internal.codec.UnstorableException;
import java.time.DayOfWeek;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.springframework.data.domain.PageImpl;
import org.springframework.http.ResponseEntity;
import org.springframework.security.core.authority.AuthorityUtils;
import org.springframework.security.core.authority.SimpleGrantedAuthority;
import org.springframework.security.core.userdetails.User;

class CopierTest {
  @Test
  void immutableValuesAreNotCopied() {
    assertThat(
            List.of(
                "a",
                1L,
                Instant.EPOCH,
                DayOfWeek.MONDAY,
                new Holder(List.of(new Holder("a"))),
                Map.of("a", Set.of(1)),
                Optional.of(1),
                Timestamp.getDefaultInstance(),
                Stock.SoldOut.INSTANCE,
                new Stock.Left(1),
                OwnClasses.Level.HIGH,
                new SimpleGrantedAuthority("A"),
                ImmutableList.of(1, 2),
                ImmutableMap.of("a", ImmutableSet.of(1))))
        .allSatisfy(value -> assertThat(Route.COPIER.carry(value)).isSameAs(value));
  }

  @Test
  void whatAnImmutableValueHoldsIsCopiedIfItCanChange() {
    List<Function<Object, Object>> holders =
        List.of(
            Holder::new,
            List::of,
            Optional::of,
            ImmutableList::of,
            inner -> ImmutableMap.of(1, inner),
            inner -> new PageImpl<>(List.of(inner)),
            ResponseEntity::ok);
    assertThat(holders)
        .allSatisfy(
            holder -> {
              List<String> inner = new ArrayList<>(List.of("a"));
              Object copy = Route.COPIER.carry(holder.apply(inner));
              inner.clear();
              assertThat(copy).isEqualTo(holder.apply(List.of("a")));
            });
  }

  @Test
  void noMutableSampleIsShared() {
    assertThat(RealValues.all())
        .filteredOn(
            sample ->
                sample
                    .name()
                    .matches(
                        "Atomic.*|Calendar|Time|Properties|BitSet|StringBuilder|rows?|view of a row|HttpHeaders|User|subclass.*|cycle.*|transient.*"
                            + "|Jackson . (tree|numbers)|Guava (Hash|Array|Tree|Linked).*|ProblemDetail|authentication"))
        .hasSizeGreaterThan(30)
        .allSatisfy(
            sample -> assertThat(Route.COPIER.carry(sample.value())).isNotSameAs(sample.value()));
  }

  @Test
  void erasingThePasswordOfACopyLeavesTheOriginal() {
    User user = new User("ann", "pw", AuthorityUtils.createAuthorityList("A"));
    Route.COPIER.carry(user).eraseCredentials();
    assertThat(user.getPassword()).isEqualTo("pw");
  }

  @Test
  void whatCannotBeCopiedIsRefused() {
    assertThatThrownBy(() -> Route.COPIER.carry(new Holder(new Thread())))
        .isInstanceOf(UnstorableException.class);
  }
}
