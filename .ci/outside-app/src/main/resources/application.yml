expiring-cache:
  caches:
    squares:
      ttl: 10 minutes
      max-entries: 2
      eviction: fifo

server:
  address: 127.0.0.1
  port: 0
management.endpoints.web.exposure.include: "*"
spring.main.banner-mode: off
logging.level.root: warn
