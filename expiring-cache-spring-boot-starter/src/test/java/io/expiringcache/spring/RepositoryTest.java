package io.expiringcache.spring;

import static org.assertj.core.api.Assertions.assertThat;

import io.expiringcache.Ttl;
import io.expiringcache.spring.internal.validation.CacheAnnotationValidator;
import jakarta.persistence.Entity;
import jakarta.persistence.EntityManagerFactory;
import jakarta.persistence.Id;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.springframework.cache.annotation.CacheConfig;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.interceptor.SimpleKey;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.data.jpa.repository.JpaRepository;
import org.springframework.data.jpa.repository.config.EnableJpaRepositories;
import org.springframework.data.repository.NoRepositoryBean;
import org.springframework.jdbc.datasource.embedded.EmbeddedDatabaseBuilder;
import org.springframework.jdbc.datasource.embedded.EmbeddedDatabaseType;
import org.springframework.orm.jpa.JpaTransactionManager;
import org.springframework.orm.jpa.LocalContainerEntityManagerFactoryBean;
import org.springframework.orm.jpa.persistenceunit.PersistenceManagedTypes;
import org.springframework.orm.jpa.vendor.HibernateJpaVendorAdapter;

/** Annotations on Spring Data's interfaces, whose beans are proxies over a class of Spring's. */
class RepositoryTest extends AnnotationFixture {
  @Entity(name = "Vet")
  public static class Vet {
    @Id Long id;
  }

  @NoRepositoryBean
  interface Counting extends JpaRepository<Vet, Long> {
    @Override
    @Cacheable("counts")
    boolean existsById(Long id);
  }

  @CacheTtl("10m")
  @CacheConfig(cacheNames = "vets")
  interface VetRepository extends Counting {
    @Override
    @Cacheable
    List<Vet> findAll();

    @Override
    @Cacheable
    @CacheTtl("T(java.time.Duration).ofMinutes(#vetId)")
    Optional<Vet> findById(Long vetId);

    @CacheableAll
    default Map<Long, Vet> byIds(List<Long> ids) {
      return findAllById(ids).stream().collect(Collectors.toMap(vet -> vet.id, vet -> vet));
    }

    @Override
    @CacheEvictAll
    void deleteAllByIdInBatch(Iterable<Long> ids);
  }

  @CacheTtl("20m")
  interface OtherRepository extends Counting {}

  @Configuration
  @EnableJpaRepositories(considerNestedRepositories = true)
  static class Database {
    @Bean
    LocalContainerEntityManagerFactoryBean entityManagerFactory() {
      var factory = new LocalContainerEntityManagerFactoryBean();
      factory.setDataSource(
          new EmbeddedDatabaseBuilder()
              .setType(EmbeddedDatabaseType.H2)
              .generateUniqueName(true)
              .build());
      factory.setManagedTypes(PersistenceManagedTypes.of(Vet.class.getName()));
      factory.setJpaVendorAdapter(new HibernateJpaVendorAdapter());
      factory.setJpaPropertyMap(Map.of("hibernate.hbm2ddl.auto", "create"));
      return factory;
    }

    @Bean
    JpaTransactionManager transactionManager(EntityManagerFactory factory) {
      return new JpaTransactionManager(factory);
    }
  }

  private static Optional<Ttl> minutes(int minutes) {
    return Optional.of(Ttl.of(Duration.ofMinutes(minutes)));
  }

  @Test
  void theInterfacesAnnotationsAndNameAreUsed() {
    application()
        .withUserConfiguration(Database.class)
        .run(
            context -> {
              VetRepository vets = context.getBean(VetRepository.class);
              var cache = Contexts.nativeCache(context, "vets");
              Vet vet = new Vet();
              vet.id = 3L;
              vets.save(vet);

              assertThat(vets.findAll()).isSameAs(vets.findAll());
              assertThat(cache.remainingTtl(SimpleKey.EMPTY)).isEqualTo(minutes(10));
              Vet found = vets.findById(3L).orElseThrow();
              assertThat(cache.remainingTtl(3L)).isEqualTo(minutes(3));
              assertThat(vets.byIds(List.of(3L, 4L))).isEqualTo(Map.of(3L, found));
              vets.deleteAllByIdInBatch(List.of(3L));
              assertThat(vets.findById(3L)).isEmpty();

              vets.existsById(1L);
              context.getBean(OtherRepository.class).existsById(2L);
              var counts = Contexts.nativeCache(context, "counts");
              assertThat(counts.remainingTtl(1L)).isEqualTo(minutes(10));
              assertThat(counts.remainingTtl(2L)).isEqualTo(minutes(20));

              assertThat(context.getBean(CacheAnnotationValidator.class).using("vets"))
                  .contains(VetRepository.class.getName() + ".findAll");
            });
  }
}
