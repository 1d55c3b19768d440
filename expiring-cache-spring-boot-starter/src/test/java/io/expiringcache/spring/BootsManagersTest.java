package io.expiringcache.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.expiringcache.CacheRegistry;
import io.expiringcache.spring.internal.BootClasses;
import jakarta.persistence.Entity;
import jakarta.persistence.EntityManagerFactory;
import jakarta.persistence.Id;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import javax.cache.configuration.MutableConfiguration;
import org.hibernate.SessionFactory;
import org.junit.jupiter.api.Assumptions;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.springframework.beans.BeansException;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.cache.Cache;
import org.springframework.context.ApplicationContext;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.data.redis.cache.RedisCacheManager;
import org.springframework.jdbc.datasource.embedded.EmbeddedDatabaseBuilder;
import org.springframework.jdbc.datasource.embedded.EmbeddedDatabaseType;
import org.springframework.orm.jpa.LocalContainerEntityManagerFactoryBean;
import org.springframework.orm.jpa.persistenceunit.PersistenceManagedTypes;
import org.springframework.orm.jpa.vendor.HibernateJpaVendorAdapter;
import org.springframework.util.ClassUtils;

/** Ours beside the managers that Boot makes. Boot 4 keeps those in a module of its own. */
@ExtendWith(OutputCaptureExtension.class)
class BootsManagersTest extends RedisFixture {
  private static final List<String> BOOTS = List.of(BootClasses.CACHE_3, BootClasses.CACHE_4);

  @Entity(name = "Town")
  @org.hibernate.annotations.Cache(
      usage = org.hibernate.annotations.CacheConcurrencyStrategy.READ_WRITE,
      region = "towns")
  public static class Town {
    @Id long id;
  }

  /** As JHipster sets Hibernate's second-level cache up. */
  static class SecondLevelCache {
    @Bean
    LocalContainerEntityManagerFactoryBean entityManagerFactory(javax.cache.CacheManager jcache) {
      jcache.createCache("towns", new MutableConfiguration<>());
      var factory = new LocalContainerEntityManagerFactoryBean();
      factory.setDataSource(
          new EmbeddedDatabaseBuilder()
              .setType(EmbeddedDatabaseType.H2)
              .generateUniqueName(true)
              .build());
      factory.setManagedTypes(PersistenceManagedTypes.of(Town.class.getName()));
      factory.setJpaVendorAdapter(new HibernateJpaVendorAdapter());
      factory.setJpaPropertyMap(
          Map.of(
              "hibernate.hbm2ddl.auto",
              "create",
              "hibernate.generate_statistics",
              true,
              "hibernate.cache.region.factory_class",
              "jcache",
              "hibernate.javax.cache.cache_manager",
              jcache));
      return factory;
    }
  }

  @BeforeEach
  void needsBootsProviders() {
    Assumptions.assumeTrue(BOOTS.stream().anyMatch(name -> ClassUtils.isPresent(name, null)));
  }

  private ConfigurableApplicationContext start(Class<?> source, String... properties) {
    return own(
        new SpringApplicationBuilder(WebApp.Application.class, Source.class, source)
            .web(WebApplicationType.NONE)
            .registerShutdownHook(false)
            .properties("spring.data.redis.repositories.enabled=false")
            .properties(properties)
            .run());
  }

  private static void assertCachedByOurs(ApplicationContext context) {
    context.getBean(Source.class).plain(1);
    assertThat(context.getBean(CacheRegistry.class).getOrCreate("a").get(1)).isEqualTo("first");
  }

  @Test
  void theSecondLevelCacheNeedsTheRecipeAndTheFailureSaysSo(CapturedOutput output) {
    assertThatThrownBy(() -> start(SecondLevelCache.class)).isInstanceOf(BeansException.class);
    assertThat(output).contains("expiring-cache.coexist to true", "other-managers.md");

    var context =
        start(SecondLevelCache.class, "expiring-cache.coexist=true", "spring.cache.type=jcache");
    assertCachedByOurs(context);
    SessionFactory sessions =
        context.getBean(EntityManagerFactory.class).unwrap(SessionFactory.class);
    sessions.inTransaction(session -> session.persist(new Town()));
    sessions.inTransaction(session -> session.find(Town.class, 0L));
    assertThat(sessions.getStatistics().getSecondLevelCacheHitCount()).isEqualTo(1);
  }

  @Test
  void bootsRedisManagerIsStillMadeAndKeepsItsEntries() throws IOException {
    var context =
        start(
            Source.class,
            "expiring-cache.coexist=true",
            "spring.cache.type=redis",
            "spring.data.redis.host=127.0.0.1",
            "spring.data.redis.port=" + redis("save \"\"").port);
    Cache theirs = context.getBean(RedisCacheManager.class).getCache("a");
    theirs.put(1, "theirs");
    assertCachedByOurs(context);
    context.getBean(CacheRegistry.class).clearAll();
    eventually().until(() -> "theirs".equals(theirs.get(1, String.class)));
  }
}
