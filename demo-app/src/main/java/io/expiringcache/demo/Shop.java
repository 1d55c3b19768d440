package io.expiringcache.demo;

import io.expiringcache.spring.CacheEvictAll;
import io.expiringcache.spring.CacheEvictPrefix;
import io.expiringcache.spring.CacheEvictTags;
import io.expiringcache.spring.CacheTags;
import io.expiringcache.spring.CacheTtl;
import io.expiringcache.spring.CacheableAll;
import java.math.BigDecimal;
import java.util.List;
import java.util.Map;
import java.util.Optional;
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
  @CacheTags("'product:' + #id")
  public Optional<Product> product(long id) {
    return backEnd.product(id);
  }

  /** Evicts the product, and the searches and offers that hold it. */
  @CacheEvictTags("'product:' + #id")
  public boolean changePrice(long id, BigDecimal price) {
    return backEnd.changePrice(id, price);
  }

  /** Shares its entries with {@link #product}. */
  @CacheableAll("products")
  @CacheTags("'product:' + #result.id()")
  public Map<Long, Product> products(List<Long> ids) {
    return backEnd.products(ids);
  }

  @CacheEvictAll(cacheNames = "products", keys = "#prices.keySet()")
  @CacheEvictTags(
      value = "#prices.keySet().!['product:' + #this]",
      cacheNames = {"searches", "offers"})
  public void changePrices(Map<Long, BigDecimal> prices) {
    prices.forEach(backEnd::changePrice);
  }

  /** Each offer says when it ends, and is cached until then. */
  @Cacheable("offers")
  @CacheTtl("#result.validUntil()")
  @CacheTags("'product:' + #product")
  public Offer offer(long user, long product) {
    return backEnd.offer(user, product);
  }

  @CacheEvictPrefix("offers")
  public void withdrawOffers(long user) {
    backEnd.withdrawOffers(user);
  }

  /** Small and slow to get, so they are worth their memory. */
  @Cacheable("reviews")
  public List<Review> reviews(long product) {
    return backEnd.reviews(product);
  }

  /** Large and quick to get, so only the most popular are. */
  @Cacheable("pictures")
  public String picture(long product) {
    return backEnd.picture(product);
  }

  @Cacheable("searches")
  @CacheTags("#result.!['product:' + #this]")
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
