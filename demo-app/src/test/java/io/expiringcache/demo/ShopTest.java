package io.expiringcache.demo;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ShopTest {
  private static RunningShop shop;

  @BeforeAll
  static void start(@TempDir Path folder) {
    shop = new RunningShop(folder);
  }

  @AfterAll
  static void stop() {
    shop.close();
  }

  @Test
  void aProductIsCachedUntilItsPriceChanges() throws Exception {
    int hits = shop.gets("products", "hit");
    assertThat(shop.get("/products/1")).isEqualTo(shop.get("/products/1"));
    assertThat(shop.gets("products", "hit")).isEqualTo(hits + 1);
    assertThat(shop.send("PUT", "/products/1", "{\"price\": 7.5}").statusCode()).isEqualTo(204);
    assertThat(shop.get("/products/1").get("price").asDouble()).isEqualTo(7.5);
  }

  @Test
  void aChangeEvictsTheSearchesAndOffersThatHoldTheProduct(@TempDir Path folder) throws Exception {
    try (RunningShop own = new RunningShop(folder)) {
      for (int round = 0; round < 2; round++) {
        for (String path :
            List.of(
                "/search?q=kettle", "/search?q=lamp", "/users/1/offers/1", "/users/1/offers/2")) {
          own.get(path);
        }
        own.send("PUT", "/products/1", "{\"price\": 7.5}");
      }
      own.send("PUT", "/products", "{\"2\": 1}");
      own.get("/search?q=lamp");

      assertThat(List.of(own.gets("searches", "hit"), own.gets("offers", "hit"))).containsOnly(1);
    }
  }

  @Test
  void productsAreReadAndChangedInBulk() throws Exception {
    var single = shop.get("/products/11");
    assertThat(shop.get("/products?ids=10,0,11")).hasSize(2).endsWith(single);
    shop.send("PUT", "/products", "{\"10\": 1, \"11\": 2}");
    assertThat(shop.get("/products?ids=10,11").findValuesAsString("price"))
        .containsExactly("1", "2");
  }

  @Test
  void reviewsAndPicturesAreCountedAgainstTheBudget() throws Exception {
    assertThat(shop.get("/products/1/reviews")).hasSize(5);
    assertThat(shop.send("GET", "/products/1/picture", "").body()).startsWith("<svg");

    assertThat(shop.get("/actuator/expiringcache/reviews").at("/memory/bytes").asLong())
        .isBetween(1000L, 3000L);
    assertThat(shop.get("/actuator/expiringcache/pictures").at("/memory/bytes").asLong())
        .isBetween(10_000L, 14_000L);
    assertThat(shop.get("/actuator/expiringcache").at("/budget/maxBytes").asLong())
        .isEqualTo(4 << 20);
  }

  @Test
  void oneUsersOffersAreWithdrawn() throws Exception {
    var others = shop.get("/users/2/offers/1");
    assertThat(shop.get("/users/1/offers/1").get("percentOff").asInt()).isPositive();
    shop.send("DELETE", "/users/1/offers", "");
    assertThat(shop.get("/users/1/offers/1").get("percentOff").asInt()).isZero();
    assertThat(shop.get("/users/2/offers/1")).isEqualTo(others);
  }

  @Test
  void categoriesSurviveARestart(@TempDir Path folder) throws Exception {
    for (int run = 0; run < 2; run++) {
      try (RunningShop restarted = new RunningShop(folder)) {
        assertThat(restarted.get("/categories")).hasSize(7);
        assertThat(restarted.gets("categories", "hit")).isEqualTo(run);
      }
    }
  }

  @Test
  void theShopsOwnTrafficBringsTheDashboardAlive(@TempDir Path folder) throws Exception {
    try (RunningShop busy = new RunningShop(folder)) {
      busy.send("POST", "/traffic", "");
      assertThat(busy.send("GET", "/actuator/expiringcacheui", "").body())
          .contains("<title>Expiring Cache");
      org.awaitility.Awaitility.await()
          .atMost(Duration.ofMinutes(1))
          .until(
              () ->
                  busy.get("/actuator/expiringcache/products")
                      .at("/advice/yaml")
                      .asString()
                      .contains("max-entries"));
    }
  }

  @Test
  void badRequestsAreRefused() throws Exception {
    assertThat(shop.send("GET", "/products/0", "").statusCode()).isEqualTo(404);
    assertThat(shop.send("PUT", "/products/0", "{\"price\": 1}").statusCode()).isEqualTo(404);
    assertThat(shop.send("PUT", "/products/2", "{}").body()).contains("Send a price");
  }

  @Test
  void theCachesEndpointListsAndClears() throws Exception {
    assertThat(
            shop.get("/actuator/caches").at("/cacheManagers/cacheManager/caches").propertyNames())
        .contains("products", "searches", "categories", "rates");
    assertThat(shop.get("/actuator/caches/rates").get("cacheManager").asString())
        .isEqualTo("cacheManager");
    assertThat(shop.send("GET", "/actuator/caches/none", "").statusCode()).isEqualTo(404);
    assertThat(shop.send("DELETE", "/actuator/caches/none", "").statusCode()).isEqualTo(404);
    var rate = shop.get("/rates/USD");
    assertThat(shop.get("/rates/USD")).isEqualTo(rate);
    assertThat(shop.send("DELETE", "/actuator/caches/rates", "").statusCode()).isEqualTo(204);
    assertThat(shop.get("/rates/USD")).isNotEqualTo(rate);
  }

  @Test
  void actuatorShowsHealthTheSweepAndAScrape() throws Exception {
    assertThat(shop.get("/search?q=red")).hasSize(10);
    assertThat(shop.get("/actuator/health").get("status").asString()).isEqualTo("UP");
    assertThat(shop.get("/actuator/scheduledtasks").at("/fixedDelay/0/interval").asInt())
        .isEqualTo(1000);
    assertThat(shop.send("GET", "/actuator/prometheus", "").body())
        .contains(
            "cache_size{cache=\"searches\",cache_manager=\"cacheManager\",name=\"searches\"} 1.0");
  }
}
