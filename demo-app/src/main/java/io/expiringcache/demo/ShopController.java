package io.expiringcache.demo;

import java.math.BigDecimal;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpStatus;
import org.springframework.http.ResponseEntity;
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

  ShopController(Shop shop) {
    this.shop = shop;
  }

  @GetMapping("/products/{id}")
  ResponseEntity<Product> product(@PathVariable long id) {
    return ResponseEntity.of(shop.product(id));
  }

  @PutMapping("/products/{id}")
  ResponseEntity<Void> changePrice(@PathVariable long id, @RequestBody PriceChange change) {
    BigDecimal price = change.price();
    if (price == null || price.signum() < 0) {
      throw new ResponseStatusException(HttpStatus.BAD_REQUEST, "Send a price of 0 or more");
    }
    return (shop.changePrice(id, price) ? ResponseEntity.noContent() : ResponseEntity.notFound())
        .build();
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
