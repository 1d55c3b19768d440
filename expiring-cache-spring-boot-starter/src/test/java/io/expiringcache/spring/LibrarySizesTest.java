package io.expiringcache.spring;

import static org.assertj.core.api.Assertions.assertThat;

import io.expiringcache.ExpiringCache;
import jakarta.persistence.CascadeType;
import jakarta.persistence.Entity;
import jakarta.persistence.FetchType;
import jakarta.persistence.Id;
import jakarta.persistence.ManyToOne;
import jakarta.persistence.OneToMany;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.hibernate.Hibernate;
import org.hibernate.Session;
import org.hibernate.SessionFactory;
import org.hibernate.boot.registry.BootstrapServiceRegistryBuilder;
import org.hibernate.bytecode.enhance.spi.DefaultEnhancementContext;
import org.hibernate.bytecode.internal.bytebuddy.BytecodeProviderImpl;
import org.hibernate.engine.spi.ManagedEntity;
import org.junit.jupiter.api.Test;
import org.openjdk.jol.info.GraphStats;
import org.springframework.aop.framework.ProxyFactory;
import org.springframework.data.projection.SpelAwareProxyProjectionFactory;
import tools.jackson.databind.json.JsonMapper;

/** The estimate of real libraries' objects, beside JOL's measurement. */
class LibrarySizesTest {
  static {
    System.setProperty("jol.magicFieldOffset", "true");
    System.setProperty("jol.skipHotspotSAAttach", "true");
    System.setProperty("jol.skipDynamicAttach", "true");
  }

  @Entity(name = "Owner")
  public static class Owner {
    @Id long id;
    String name;

    @OneToMany(mappedBy = "owner", cascade = CascadeType.ALL)
    List<Pet> pets = new ArrayList<>();
  }

  @Entity(name = "Pet")
  public static class Pet {
    @Id long id;
    String name;

    @ManyToOne(fetch = FetchType.LAZY)
    Owner owner;
  }

  public interface Named {
    String getName();
  }

  private static long estimate(Object value) {
    ExpiringCache<Object, Object> cache = ExpiringCache.builder().maxMemory(1 << 30).build();
    cache.put(true, true);
    long empty = cache.estimatedBytes().orElseThrow();
    cache.put(true, value);
    return cache.estimatedBytes().orElseThrow() - empty;
  }

  private static void assertNearJol(Object value) {
    assertThat((double) estimate(value) / GraphStats.parseInstance(value).totalSize())
        .isBetween(0.85, 1.15);
  }

  @Test
  void jsonTrees() throws Exception {
    for (int rows : new int[] {2, 400}) {
      String json =
          IntStream.range(0, rows)
              .mapToObj(
                  i ->
                      "{'id': %d, 'price': %d.5, 'name': '%s', 'tags': ['a%d', null, true], 'size': {'x': 1000}}"
                          .formatted(i, i, "\u0436".repeat(i % 50), i))
              .collect(Collectors.joining(",", "{'rows': [", "]}"))
              .replace('\'', '"');
      assertNearJol(new JsonMapper().readTree(json));
      assertNearJol(new JsonMapper().readValue(json, Map.class));
    }
  }

  @Test
  void hibernateEntitiesAreMeasuredWithoutALoadAndWithoutTheirSession() {
    try (SessionFactory factory =
        new org.hibernate.cfg.Configuration()
            .addAnnotatedClass(Owner.class)
            .addAnnotatedClass(Pet.class)
            .setProperty("hibernate.connection.url", "jdbc:h2:mem:sizes")
            .setProperty("hibernate.hbm2ddl.auto", "create")
            .buildSessionFactory()) {
      factory.inTransaction(
          session -> IntStream.range(0, 40).forEach(id -> session.persist(owner(id))));
      List<Owner> owners;
      long attached;
      try (Session session = factory.openSession()) {
        Pet pet = session.find(Pet.class, 0L);
        Owner lazy = session.find(Owner.class, 1L);
        assertThat(estimate(List.of(pet, lazy, Collections.unmodifiableList(lazy.pets))))
            .isLessThan(1000);
        assertThat(Hibernate.isInitialized(pet.owner) || Hibernate.isInitialized(lazy.pets))
            .isFalse();

        session.clear();
        owners = session.createQuery("from Owner", Owner.class).list();
        owners.stream().limit(30).forEach(owner -> Hibernate.initialize(owner.pets));
        attached = estimate(owners);
      }
      assertThat(estimate(owners)).isEqualTo(attached);
      assertNearJol(owners);
    }
  }

  @Test
  void enhancedEntitiesAreNotCountedWithTheOthersOfTheirSession() throws Exception {
    ClassLoader original = Thread.currentThread().getContextClassLoader();
    EnhancingLoader loader = new EnhancingLoader();
    Class<?> type = loader.loadClass(EnhancedTag.class.getName());
    Thread.currentThread().setContextClassLoader(loader);
    try (SessionFactory factory =
        new org.hibernate.cfg.Configuration(
                new BootstrapServiceRegistryBuilder().applyClassLoader(loader).build())
            .addAnnotatedClass(type)
            .setProperty("hibernate.connection.url", "jdbc:h2:mem:enhanced")
            .setProperty("hibernate.hbm2ddl.auto", "create")
            .buildSessionFactory()) {
      factory.inTransaction(
          session -> {
            session
                .createNativeMutationQuery(
                    "insert into Tag (id, name) select x, 'tag ' || x from system_range(1, 2000)")
                .executeUpdate();
            List<?> tags = session.createQuery("from Tag", type).list();
            assertThat(tags).hasSize(2000).hasOnlyElementsOfType(ManagedEntity.class);
            assertThat(estimate(tags.get(1000))).isBetween(60L, 400L);
          });
    } finally {
      Thread.currentThread().setContextClassLoader(original);
    }
  }

  /** Enhances one entity, as Hibernate's build plugin would. */
  private static final class EnhancingLoader extends ClassLoader {
    EnhancingLoader() {
      super(LibrarySizesTest.class.getClassLoader());
    }

    @Override
    protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
      if (!name.equals(EnhancedTag.class.getName())) {
        return super.loadClass(name, resolve);
      } else if (findLoadedClass(name) != null) {
        return findLoadedClass(name);
      }
      try (InputStream in = getResourceAsStream(name.replace('.', '/') + ".class")) {
        byte[] enhanced =
            new BytecodeProviderImpl()
                .getEnhancer(new DefaultEnhancementContext())
                .enhance(name, in.readAllBytes());
        return defineClass(name, enhanced, 0, enhanced.length);
      } catch (IOException e) {
        throw new ClassNotFoundException(name, e);
      }
    }
  }

  private static Owner owner(int id) {
    Owner owner = new Owner();
    owner.id = id;
    owner.name = "Owner " + id;
    for (int i = 0; i < 5; i++) {
      Pet pet = new Pet();
      pet.id = 5L * id + i;
      pet.name = "Pet " + pet.id;
      pet.owner = owner;
      owner.pets.add(pet);
    }
    return owner;
  }

  @Test
  void aProxyIsNotFollowedToItsBeanButAProjectionIsToItsRow() {
    ProxyFactory subclassing = new ProxyFactory(owner(1));
    subclassing.setProxyTargetClass(true);
    Named projection =
        new SpelAwareProxyProjectionFactory()
            .createProjection(Named.class, Map.of("name", "x".repeat(10_000)));

    assertThat(estimate(subclassing.getProxy())).isLessThan(100);
    assertThat(estimate(projection)).isBetween(10_000L, 12_000L);
    Contexts.runner()
        .run(
            context ->
                assertThat(estimate(List.of(context.getSourceApplicationContext())))
                    .isLessThan(100));
  }
}
