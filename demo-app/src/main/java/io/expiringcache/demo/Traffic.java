package io.expiringcache.demo;

import java.util.List;
import java.util.Random;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.springframework.web.bind.annotation.DeleteMapping;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RestController;

/** Simulated customers, so that the dashboard has something to show. */
@RestController
class Traffic implements AutoCloseable {
  static final String THREAD = "shop-traffic";

  private static final List<String> WORDS =
      List.of("red", "lamp", "mug", "blue", "chair", "rug", "green", "vase", "clock");
  private static final List<String> CURRENCIES = List.of("USD", "GBP", "JPY");

  private final ScheduledExecutorService timer =
      Executors.newSingleThreadScheduledExecutor(task -> new Thread(task, THREAD));
  private final Random random = new Random();
  private final Shop shop;
  private @Nullable ScheduledFuture<?> running;

  Traffic(Shop shop) {
    this.shop = shop;
  }

  @PostMapping("/traffic")
  synchronized void start() {
    if (running == null) {
      running = timer.scheduleWithFixedDelay(this::someVisits, 0, 50, TimeUnit.MILLISECONDS);
    }
  }

  @DeleteMapping("/traffic")
  synchronized void stop() {
    if (running != null) {
      running.cancel(false);
      running = null;
    }
  }

  private void someVisits() {
    // A tide of about a minute, so that the charts move.
    double visits = 70 + 30 * Math.sin((double) System.nanoTime() / 1e10);
    // Customers look at pictures for a while, and then at reviews, so that the budget moves too.
    boolean browsing = System.nanoTime() / TimeUnit.SECONDS.toNanos(45) % 2 == 0;
    for (int i = 0; i < visits; i++) {
      if (browsing || i % 30 == 0) {
        shop.picture(popular(1000));
      }
      if (!browsing || i % 30 == 0) {
        shop.reviews(popular(3000));
      }
      shop.product(popular(BackEnd.PRODUCTS));
      if (i % 5 == 0) {
        shop.offer(popular(60), popular(40));
      }
      if (i % 20 == 0) {
        String word = WORDS.get((int) popular(WORDS.size()) - 1);
        shop.search(word.substring(0, 1 + random.nextInt(word.length())));
        shop.categories();
      }
    }
    try {
      shop.rate(CURRENCIES.get(random.nextInt(CURRENCIES.size())));
    } catch (IllegalStateException outage) {
      // The customer leaves, and others come.
    }
  }

  /** From 1 up, the first far more often than the last. */
  private long popular(int count) {
    return (long) Math.pow(count, random.nextDouble());
  }

  @Override
  public void close() {
    timer.shutdownNow();
  }
}
