package org.example.shop;

import org.springframework.cache.CacheManager;
import org.springframework.web.bind.annotation.DeleteMapping;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;

@RestController
class VisitsController {
  private final Visits visits;
  private final CacheManager caches;

  VisitsController(Visits visits, CacheManager caches) {
    this.visits = visits;
    this.caches = caches;
  }

  @GetMapping("/visits")
  int count() {
    return visits.count();
  }

  @DeleteMapping("/visits")
  void forget() {
    caches.getCache("visits").clear();
  }
}
