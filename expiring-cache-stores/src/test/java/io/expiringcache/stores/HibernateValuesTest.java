package io.expiringcache.stores;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import com.google.common.collect.ImmutableList;
import io.expiringcache.stores.Clinic.Book;
import io.expiringcache.stores.Clinic.Owner;
import io.expiringcache.stores.Clinic.Pet;
import io.expiringcache.stores.Clinic.Shelf;
import io.expiringcache.stores.Clinic.Visit;
import io.expiringcache.stores.OwnClasses.Holder;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReference;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.hibernate.Hibernate;
import org.hibernate.LazyInitializationException;
import org.hibernate.Session;
import org.hibernate.SessionFactory;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.data.domain.PageImpl;
import org.springframework.http.ResponseEntity;

class HibernateValuesTest {
  private static final SessionFactory FACTORY = Clinic.open();
  private final Session session = FACTORY.openSession();

  @AfterEach
  void closeSession() {
    session.close();
  }

  @AfterAll
  static void closeFactory() {
    FACTORY.close();
  }

  private static <T> T carry(Route route, T value) {
    long before = FACTORY.getStatistics().getPrepareStatementCount();
    T copy = route.carry(value);
    assertThat(FACTORY.getStatistics().getPrepareStatementCount())
        .as("statements")
        .isEqualTo(before);
    assertThat(copy == value).as("shared").isFalse();
    return copy;
  }

  private static void assertLazy(ThrowingCallable... touches) {
    for (ThrowingCallable touch : touches) {
      assertThatThrownBy(touch).isInstanceOf(LazyInitializationException.class);
    }
  }

  private Owner wholeOwner() {
    Owner owner = session.find(Owner.class, 1L);
    owner.pets.forEach(pet -> Hibernate.initialize(pet.visits));
    Hibernate.initialize(owner.phones);
    Hibernate.initialize(owner.notes);
    return owner;
  }

  @ParameterizedTest
  @EnumSource
  void whatWasNotFetchedFailsWhenTouched(Route route) {
    Owner owner = carry(route, session.find(Owner.class, 1L));
    assertThat(owner.name).isEqualTo("Ann");
    assertThat(owner.fresh).isFalse();
    assertLazy(owner.pets::size, owner.phones::size, owner.notes::size);
    assertLazy(carry(route, session.find(Pet.class, 1L)).visits::size);
    assertLazy(carry(route, session.find(Shelf.class, 1L)).books::size);
  }

  @ParameterizedTest
  @EnumSource
  void aFetchedGraphKeepsItsCycles(Route route) {
    Owner owner = carry(route, wholeOwner());
    assertThat(owner.phones.get("home")).isEqualTo("1");
    assertThat(owner.notes).containsExactly("pays late");
    assertThat(owner.pets).extracting(Pet::getName).containsExactly("pet1", "pet2");
    for (Pet pet : owner.pets) {
      Visit visit = pet.visits.iterator().next();
      assertThat(pet.owner).isSameAs(owner);
      assertThat(visit.pet).isSameAs(pet);
      assertThat(pet.visits.contains(visit)).isTrue();
    }
  }

  @ParameterizedTest
  @EnumSource
  void aGraphMayBeEnteredAnywhere(Route route) {
    Owner owner = wholeOwner();
    session.close();
    Visit visit = carry(route, owner.pets.get(0).visits.iterator().next());
    assertThat(visit.pet.visits.contains(visit)).isTrue();
    assertThat(carry(route, owner.pets).get(1).owner.pets).hasSize(2);
    assertThat(carry(route, owner.getPets()).get(1).name).isEqualTo("pet2");
    assertThat(carry(route, new HashSet<>(owner.pets)).contains(owner.pets.get(0))).isTrue();
    assertThat(carry(route, new PageImpl<>(List.of(owner))).getContent().get(0).pets).hasSize(2);
    assertThat(carry(route, Optional.of(owner)).orElseThrow().pets).hasSize(2);
  }

  @ParameterizedTest
  @EnumSource
  void aLazyProxyKeepsItsIdAndFailsWhenTouched(Route route) {
    Pet pet = carry(route, session.find(Pet.class, 1L));
    assertThat(pet.owner.getId()).isEqualTo(1);
    assertLazy(
        pet.owner::getName,
        carry(route, session.getReference(Pet.class, 2L))::getName,
        carry(route, session.find(Book.class, 1L)).shelf::getLabel);
  }

  @ParameterizedTest
  @EnumSource
  void aLoadedProxyComesBackAsItsEntity(Route route) {
    Pet pet = session.find(Pet.class, 1L);
    assertThat(pet.owner.getPets()).hasSize(2);
    Pet copy = carry(route, pet);
    assertThat(copy.owner.getName()).isEqualTo("Ann");
    assertThat(copy.owner.getPets().get(0)).isSameAs(copy);
    assertThat(copy.owner.getPets().get(1).owner).isSameAs(copy.owner);
    assertThat(carry(route, pet.owner).getName()).isEqualTo("Ann");
  }

  @ParameterizedTest
  @EnumSource
  void entitiesNeedNotBeSerializable(Route route) {
    Shelf shelf = session.find(Shelf.class, 1L);
    Hibernate.initialize(shelf.books);
    Shelf copy = carry(route, shelf);
    assertThat(copy.books)
        .hasSize(2)
        .allMatch(book -> book.shelf == copy && copy.books.contains(book));
    Set<Book> books = carry(route, shelf.books);
    assertThat(books)
        .hasSize(2)
        .allMatch(book -> book.shelf.books == books && books.contains(book));
  }

  @ParameterizedTest
  @EnumSource
  void aLoadedProxyNeedNotBeOfASerializableEntity(Route route) {
    Book book = session.find(Book.class, 1L);
    assertThat(book.shelf.getBooks()).hasSize(2);
    Book copy = carry(route, book);
    assertThat(copy.shelf.getBooks()).hasSize(2).allMatch(each -> each.shelf == copy.shelf);
  }

  @ParameterizedTest
  @EnumSource
  void aViewOfWhatWasNotFetchedLoadsNothing(Route route) {
    Owner owner = session.find(Owner.class, 1L);
    assertLazy(
        carry(route, owner.pets)::size,
        carry(route, owner.getPets())::size,
        carry(route, Collections.unmodifiableMap(owner.phones))::size,
        ((List<?>) carry(route, new Holder(owner.getPets())).content())::size);
  }

  @ParameterizedTest
  @EnumSource
  void aLazyObjectInASetOrAPageLoadsNothing(Route route) {
    Pet lazy = session.getReference(Pet.class, 2L);
    assertLazy(
        carry(route, new PageImpl<>(List.of(lazy))).getContent().get(0)::getName,
        carry(route, ImmutableList.of(lazy, lazy)).get(0)::getName);
    long before = FACTORY.getStatistics().getPrepareStatementCount();
    List<Pet> pets = session.find(Owner.class, 1L).pets;
    for (Object value :
        List.of(
            Set.of(lazy),
            Map.of(lazy, 1),
            Collections.singleton(lazy),
            ResponseEntity.ok(pets),
            new AtomicReference<>(pets),
            Map.entry(1, pets))) {
      // To refuse these is as good as to store them.
      catchThrowable(() -> route.carry(value));
      assertThat(FACTORY.getStatistics().getPrepareStatementCount())
          .as(value.getClass().getName())
          .isEqualTo(before + 1);
    }
  }
}
