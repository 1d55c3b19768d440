package io.expiringcache.demo;

import java.math.BigDecimal;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpStatus;
import org.springframework.http.ResponseEntity;
import org.springframework.web.bind.annotation.DeleteMapping;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PutMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.server.ResponseStatusException;

@RestController
class ShopController {
  private final Shop shop;

  private final BackEnd backEnd;

  ShopController(Shop shop, BackEnd backEnd) {
    this.backEnd = backEnd;
    this.shop = shop;
  }

  @GetMapping("/products/{id}")
  ResponseEntity<Product> product(@PathVariable long id) {
    return ResponseEntity.of(shop.product(id));
  }

  @PutMapping("/products/{id}")
  ResponseEntity<Void> changePrice(@PathVariable long id, @RequestBody PriceChange change) {
    return (shop.changePrice(id, checked(change.price()))
            ? ResponseEntity.noContent()
            : ResponseEntity.notFound())
        .build();
  }

  @GetMapping("/products")
  Collection<Product> products(@RequestParam List<Long> ids) {
    return shop.products(ids.stream().filter(Objects::nonNull).toList()).values();
  }

  @PutMapping("/products")
  void changePrices(@RequestBody Map<Long, BigDecimal> prices) {
    prices.values().forEach(ShopController::checked);
    shop.changePrices(prices);
  }

  private static BigDecimal checked(@Nullable BigDecimal price) {
    if (price == null || price.signum() < 0) {
      throw new ResponseStatusException(HttpStatus.BAD_REQUEST, "Send a price of 0 or more");
    }
    return price;
  }

  @GetMapping("/products/{id}/reviews")
  List<Review> reviews(@PathVariable long id) {
    return shop.reviews(id);
  }

  @GetMapping(path = "/products/{id}/picture", produces = "image/svg+xml")
  String picture(@PathVariable long id) {
    return shop.picture(id);
  }

  @GetMapping("/users/{user}/offers/{product}")
  Offer offer(@PathVariable long user, @PathVariable long product) {
    return shop.offer(user, product);
  }

  @DeleteMapping("/users/{user}/offers")
  void withdrawOffers(@PathVariable long user) {
    shop.withdrawOffers(user);
  }

  @PutMapping("/outage")
  void outage(@RequestParam boolean on) {
    backEnd.setRatesDown(on);
  }

  @GetMapping("/search")
  List<Long> search(@RequestParam String q) {
    return shop.search(q);
  }

  @GetMapping("/categories")
  List<String> categories() {
    return shop.categories();
  }

  @GetMapping("/rates/{currency}")
  ResponseEntity<Double> rate(@PathVariable String currency) {
    return ResponseEntity.of(shop.rate(currency));
  }

  record PriceChange(@Nullable BigDecimal price) {}
}
