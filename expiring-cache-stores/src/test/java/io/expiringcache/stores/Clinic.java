package io.expiringcache.stores;

import jakarta.persistence.ElementCollection;
import jakarta.persistence.Entity;
import jakarta.persistence.FetchType;
import jakarta.persistence.Id;
import jakarta.persistence.ManyToOne;
import jakarta.persistence.MappedSuperclass;
import jakarta.persistence.OneToMany;
import jakarta.persistence.OrderBy;
import jakarta.persistence.OrderColumn;
import jakarta.persistence.PostLoad;
import java.io.Serializable;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.hibernate.Session;
import org.hibernate.SessionFactory;
import org.hibernate.cfg.Configuration;
import org.jspecify.annotations.Nullable;

/** Entities like Petclinic's, which are serializable, and a pair that is not. */
@SuppressWarnings("serial")
final class Clinic {
  private Clinic() {}

  @MappedSuperclass
  public static class Named implements Serializable {
    @Id long id;
    String name = "";

    public long getId() {
      return id;
    }

    public String getName() {
      return name;
    }
  }

  @Entity(name = "Owner")
  public static class Owner extends Named {
    @OneToMany(mappedBy = "owner")
    @OrderBy("name")
    List<Pet> pets = new ArrayList<>();

    @ElementCollection Map<String, String> phones = new HashMap<>();
    @ElementCollection @OrderColumn List<String> notes = new ArrayList<>();
    transient boolean fresh = true;

    @PostLoad
    void loaded() {
      fresh = false;
    }

    public List<Pet> getPets() {
      return Collections.unmodifiableList(pets);
    }
  }

  @Entity(name = "Pet")
  public static class Pet extends Named {
    @ManyToOne(fetch = FetchType.LAZY)
    @Nullable Owner owner;

    @OneToMany(mappedBy = "pet")
    Set<Visit> visits = new LinkedHashSet<>();

    @Override
    public boolean equals(@Nullable Object other) {
      return other instanceof Pet that && getName().equals(that.getName());
    }

    @Override
    public int hashCode() {
      return getName().hashCode();
    }
  }

  @Entity(name = "Visit")
  public static class Visit extends Named {
    LocalDate held = LocalDate.EPOCH;
    @ManyToOne @Nullable Pet pet;

    @Override
    public boolean equals(@Nullable Object other) {
      return other instanceof Visit that && getId() == that.getId();
    }

    @Override
    public int hashCode() {
      return Long.hashCode(getId());
    }
  }

  @Entity(name = "Shelf")
  public static class Shelf {
    @Id long id;
    String label = "top";

    @OneToMany(mappedBy = "shelf")
    Set<Book> books = new HashSet<>();

    public String getLabel() {
      return label;
    }

    public Set<Book> getBooks() {
      return books;
    }
  }

  @Entity(name = "Book")
  public static class Book {
    @Id long id;

    @ManyToOne(fetch = FetchType.LAZY)
    @Nullable Shelf shelf;

    @Override
    public boolean equals(@Nullable Object other) {
      return other instanceof Book that && id == that.id;
    }

    @Override
    public int hashCode() {
      return Long.hashCode(id);
    }
  }

  /** It may load without a session, which is the setting under which a stray touch runs SQL. */
  static SessionFactory open() {
    Configuration settings =
        new Configuration()
            .setProperty("hibernate.connection.url", "jdbc:h2:mem:clinic")
            .setProperty("hibernate.hbm2ddl.auto", "create-drop")
            .setProperty("hibernate.enable_lazy_load_no_trans", "true")
            .setProperty("hibernate.generate_statistics", "true")
            .setProperty("hibernate.session.events.log", "false");
    Stream.of(Owner.class, Pet.class, Visit.class, Shelf.class, Book.class)
        .forEach(settings::addAnnotatedClass);
    SessionFactory factory = settings.buildSessionFactory();
    factory.inTransaction(Clinic::fill);
    return factory;
  }

  private static void fill(Session session) {
    Owner owner = new Owner();
    owner.id = 1;
    owner.name = "Ann";
    owner.phones.put("home", "1");
    owner.notes.add("pays late");
    session.persist(owner);
    Shelf shelf = new Shelf();
    shelf.id = 1;
    session.persist(shelf);
    for (int id = 1; id <= 2; id++) {
      Pet pet = new Pet();
      pet.id = id;
      pet.name = "pet" + id;
      pet.owner = owner;
      session.persist(pet);
      Visit visit = new Visit();
      visit.id = id;
      visit.pet = pet;
      session.persist(visit);
      Book book = new Book();
      book.id = id;
      book.shelf = shelf;
      session.persist(book);
    }
  }
}
