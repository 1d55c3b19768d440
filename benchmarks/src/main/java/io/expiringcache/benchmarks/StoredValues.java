package io.expiringcache.benchmarks;

import com.fasterxml.jackson.annotation.JsonBackReference;
import com.fasterxml.jackson.annotation.JsonManagedReference;
import java.io.Serializable;
import java.math.BigDecimal;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/** Values that each of the compared codecs can store and read back. */
final class StoredValues {
  private StoredValues() {}

  /** Plain data. It is serializable for Boot's default codec. */
  record Product(long id, String name, BigDecimal price, List<String> tags)
      implements Serializable {}

  /** The fields of these entities are public and annotated for the sake of Boot's JSON codec. */
  @SuppressWarnings("serial")
  public static class Owner implements Serializable {
    public int id;
    public String name = "George Franklin";
    public String address = "110 W. Liberty St.";
    @JsonManagedReference public List<Pet> pets = new ArrayList<>();
  }

  /** Refers back to its owner. */
  @SuppressWarnings("serial")
  public static class Pet implements Serializable {
    public int id;
    public String name = "";
    public LocalDate born = LocalDate.EPOCH;
    @JsonBackReference public @Nullable Owner owner;

    @JsonManagedReference("visits")
    public List<Visit> visits = new ArrayList<>();
  }

  /** Refers back to its pet. */
  @SuppressWarnings("serial")
  public static class Visit implements Serializable {
    public int id;
    public LocalDate day = LocalDate.EPOCH;
    public String description = "";

    @JsonBackReference("visits")
    public @Nullable Pet pet;
  }

  static Map<String, Object> byName() {
    Map<String, Object> values = new LinkedHashMap<>();
    values.put("small record", product(1));
    values.put(
        "list of 100 records",
        LongStream.range(0, 100)
            .mapToObj(StoredValues::product)
            .collect(Collectors.toCollection(ArrayList::new)));
    values.put("graph of 26 entities", owner());
    return values;
  }

  private static Product product(long id) {
    return new Product(
        id,
        "kettle " + id,
        BigDecimal.valueOf(1999 + id, 2),
        new ArrayList<>(List.of("new", "colour " + id)));
  }

  private static Owner owner() {
    Owner owner = new Owner();
    for (int id = 0; id < 5; id++) {
      Pet pet = new Pet();
      pet.id = id;
      pet.name = "Leo " + id;
      pet.born = LocalDate.of(2020, 1, 1 + id);
      pet.owner = owner;
      owner.pets.add(pet);
      for (int month = 1; month <= 4; month++) {
        Visit visit = new Visit();
        visit.id = 4 * id + month;
        visit.day = LocalDate.of(2024, month, 1 + id);
        visit.description = "rabies shot " + visit.id;
        visit.pet = pet;
        pet.visits.add(visit);
      }
    }
    return owner;
  }

  /** Throws unless the copy is another object with the value's content. */
  static void check(Object value, @Nullable Object copy) {
    boolean whole =
        copy instanceof Owner owner
            ? owner.pets.stream()
                    .filter(pet -> pet.owner == owner)
                    .flatMap(pet -> pet.visits.stream().filter(visit -> visit.pet == pet))
                    .count()
                == 20
            : value.equals(copy);
    if (!whole || copy == value) {
      throw new IllegalStateException("A " + value.getClass() + " did not come back from Redis");
    }
  }
}
