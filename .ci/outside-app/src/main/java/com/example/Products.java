package com.example;

import java.math.BigDecimal;
import java.util.List;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.stereotype.Service;

@Service
public class Products {
  public record Product(long id, String name, BigDecimal price, List<String> tags) {}

  private int calls;

  @Cacheable("products")
  public Product find(long id) {
    calls++;
    return new Product(id, "kettle", new BigDecimal("7.50"), List.of("kitchen"));
  }

  public int calls() {
    return calls;
  }
}
