# Several demo nodes over one Redis. See docs/redis.md.
spring:
  data:
    redis:
      host: 127.0.0.1

expiring-cache:
  caches:
    products:
      store: redis
    categories:
      store: redis # two nodes cannot share the disk store's folder
    offers:
      broadcast: true
