package org.example.shop;

import java.util.concurrent.atomic.AtomicInteger;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.stereotype.Repository;

@Repository
public class Visits {
  private final AtomicInteger calls = new AtomicInteger();

  @Cacheable("visits")
  public int count() {
    return calls.incrementAndGet();
  }
}
