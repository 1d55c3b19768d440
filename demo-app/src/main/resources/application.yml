spring:
  application:
    name: shop
  data:
    redis:
      repositories:
        enabled: false
  mvc:
    problemdetails:
      enabled: true

server:
  address: 127.0.0.1

shop:
  delay: 500ms

expiring-cache:
  max-memory: 4MB # so little that the caches have to share
  disk:
    path: target/cache
  tiers:
    price: 30s
  caches:
    products:
      ttl: short
      max-entries: 500
      null-ttl: 30s
      jitter: 0.1
      advice: true
    searches:
      ttl: 10m
      max-entries: 20
      eviction: lfu
    categories:
      ttl: longest
      store: disk
      eviction: fifo
    rates:
      ttl: price
      eviction: lru
      refresh-after: 20s
      stale-if-error: 1h
    offers:
      max-memory: 256KB
    reviews:
      ttl: 10m
    pictures:
      ttl: 1h

management:
  health:
    redis:
      enabled: false # the client is on the class path for the redis profile alone
  endpoint:
    health:
      show-details: always
    expiringcache:
      access: unrestricted # acceptable only because the shop is bound to loopback
  endpoints:
    web:
      exposure:
        include: health, metrics, prometheus, caches, scheduledtasks, expiringcache, expiringcacheui
