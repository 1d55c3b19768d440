package io.expiringcache.demo;

import java.math.BigDecimal;
import java.util.List;
import java.util.Optional;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.stereotype.Service;

/** The cached view of the back end. Each cache's settings are in application.yml. */
@Service
public class Shop {
  private final BackEnd backEnd;

  Shop(BackEnd backEnd) {
    this.backEnd = backEnd;
  }

  @Cacheable("products")
  public Optional<Product> product(long id) {
    return backEnd.product(id);
  }

  @CacheEvict(cacheNames = "products", key = "#id")
  public boolean changePrice(long id, BigDecimal price) {
    return backEnd.changePrice(id, price);
  }

  @Cacheable("searches")
  public List<Long> search(String word) {
    return backEnd.search(word);
  }

  @Cacheable("categories")
  public List<String> categories() {
    return backEnd.categories();
  }

  @Cacheable(cacheNames = "rates", sync = true)
  public Optional<Double> rate(String currency) {
    return backEnd.rate(currency);
  }
}
