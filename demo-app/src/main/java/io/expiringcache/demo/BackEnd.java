package io.expiringcache.demo;

import java.math.BigDecimal;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.stereotype.Component;

/** Stands for a database and a rates service. Every question takes a while. */
@Component
class BackEnd {
  static final int PRODUCTS = 5000;

  private static final List<String> COLOURS = List.of("Red", "Green", "Blue", "Black", "White");
  private static final List<String> THINGS =
      List.of("kettle", "lamp", "chair", "mug", "rug", "vase", "clock");
  private static final Map<String, Double> RATES = Map.of("USD", 1.1, "GBP", 0.85, "JPY", 160.0);

  private final Map<Long, BigDecimal> changedPrices = new ConcurrentHashMap<>();
  private final Duration delay;
  private volatile long withdrawnFrom = -1;
  private volatile boolean ratesDown;

  BackEnd(@Value("${shop.delay}") Duration delay) {
    this.delay = delay;
  }

  Optional<Product> product(long id) {
    pause();
    return row(id);
  }

  Map<Long, Product> products(List<Long> ids) {
    pause();
    return ids.stream()
        .flatMap(id -> row(id).stream())
        .collect(Collectors.toMap(Product::id, product -> product));
  }

  List<Review> reviews(long product) {
    pause(delay.multipliedBy(4));
    return IntStream.rangeClosed(1, 4 + Math.floorMod(product, 8))
        .mapToObj(
            i -> new Review("Customer " + i, 1 + i % 5, "It does what it says. ".repeat(2 * i)))
        .toList();
  }

  /** An SVG of about 12 KB. */
  String picture(long product) {
    pause();
    Random random = new Random(product);
    return IntStream.range(0, 200)
        .mapToObj(
            i ->
                "<circle cx='"
                    + random.nextInt(400)
                    + "' cy='"
                    + random.nextInt(400)
                    + "' r='20' fill='hsl("
                    + random.nextInt(360)
                    + ",60%,60%)'/>")
        .collect(
            Collectors.joining(
                "", "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 400 400'>", "</svg>"));
  }

  Offer offer(long user, long product) {
    pause();
    int percentOff = user == withdrawnFrom ? 0 : 5 + Math.floorMod(user + product, 20);
    return new Offer(percentOff, Instant.now().plus(Duration.ofMinutes(2)));
  }

  /** The shop holds one grudge at a time. */
  void withdrawOffers(long user) {
    withdrawnFrom = user;
  }

  void setRatesDown(boolean down) {
    ratesDown = down;
  }

  List<Long> search(String word) {
    pause();
    return LongStream.rangeClosed(1, PRODUCTS)
        .filter(id -> name(id).toLowerCase(Locale.ROOT).contains(word.toLowerCase(Locale.ROOT)))
        .limit(10)
        .boxed()
        .toList();
  }

  List<String> categories() {
    pause();
    return THINGS;
  }

  /** The rate to the euro, which drifts. */
  Optional<Double> rate(String currency) {
    pause();
    if (ratesDown) {
      throw new IllegalStateException("The rates service is down");
    }
    return Optional.ofNullable(RATES.get(currency))
        .map(rate -> rate * ThreadLocalRandom.current().nextDouble(0.99, 1.01));
  }

  /** Returns false if there is no such product. */
  boolean changePrice(long id, BigDecimal price) {
    boolean exists = row(id).isPresent();
    if (exists) {
      changedPrices.put(id, price);
    }
    return exists;
  }

  private Optional<Product> row(long id) {
    if (id < 1 || id > PRODUCTS) {
      return Optional.empty();
    }
    BigDecimal price = changedPrices.getOrDefault(id, BigDecimal.valueOf(499 + id % 40 * 100, 2));
    return Optional.of(new Product(id, name(id), price, Instant.now()));
  }

  private static String name(long id) {
    return COLOURS.get((int) ((id - 1) % COLOURS.size()))
        + " "
        + THINGS.get((int) ((id - 1) % THINGS.size()));
  }

  private void pause() {
    pause(delay);
  }

  private static void pause(Duration length) {
    // One thread plays all the simulated customers, and could not at half a second each.
    long end =
        System.nanoTime()
            + length.toNanos()
                / (Thread.currentThread().getName().equals(Traffic.THREAD) ? 2000 : 1);
    while (end - System.nanoTime() > 0 && !Thread.currentThread().isInterrupted()) {
      LockSupport.parkNanos(end - System.nanoTime());
    }
  }
}
