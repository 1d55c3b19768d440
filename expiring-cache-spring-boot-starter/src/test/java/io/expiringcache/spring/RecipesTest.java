package io.expiringcache.spring;

import static io.expiringcache.spring.Contexts.nativeCache;
import static io.expiringcache.spring.Manual.blocks;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.springframework.test.util.ReflectionTestUtils.getField;
import static org.springframework.test.util.ReflectionTestUtils.invokeMethod;

import com.sun.net.httpserver.HttpServer;
import io.expiringcache.ManualTicker;
import java.io.IOException;
import java.math.BigDecimal;
import java.net.InetSocketAddress;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import javax.sql.DataSource;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.context.ApplicationContext;
import org.springframework.data.domain.Page;
import org.springframework.data.domain.PageRequest;
import org.springframework.data.domain.Sort;
import org.springframework.http.client.SimpleClientHttpRequestFactory;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.embedded.EmbeddedDatabaseBuilder;
import org.springframework.jdbc.datasource.embedded.EmbeddedDatabaseType;
import org.springframework.orm.jpa.JpaTransactionManager;
import org.springframework.orm.jpa.LocalContainerEntityManagerFactoryBean;
import org.springframework.orm.jpa.vendor.HibernateJpaVendorAdapter;
import org.springframework.transaction.support.TransactionTemplate;
import org.springframework.web.client.HttpClientErrorException;
import org.springframework.web.client.HttpServerErrorException;
import org.springframework.web.client.ResourceAccessException;
import org.springframework.web.client.RestClient;

/** Runs the recipes that have code, from their page. {@link RedisRecipesTest} has the others. */
class RecipesTest {
  private static final Map<String, String> HEADINGS =
      Map.of(
          "tokens", "Tokens that know their expiry",
          "books", "JPA entities",
          "articles", "Paged lists",
          "tenants", "Several tenants",
          "rates", "A slow or failing service");
  private static final String JPA =
      """
      @org.springframework.data.jpa.repository.config.EnableJpaRepositories
      @org.springframework.transaction.annotation.EnableTransactionManagement
      """;

  private static URLClassLoader loader;

  private final ManualTicker ticker = new ManualTicker();
  private final AtomicInteger requests = new AtomicInteger();
  private volatile CompletableFuture<Reply> reply;
  private HttpServer server;

  private record Reply(int status, String body) {}

  /** Each recipe gets a package, and a class that finds its beans as an application's would. */
  @BeforeAll
  static void compile(@TempDir Path classes) throws IOException {
    Map<String, String> sources = new HashMap<>();
    for (String name : HEADINGS.keySet()) {
      String code = String.join("", blocks("java", recipe(name)));
      sources.put(
          name + "/Application.java",
          "package %s; %s %s %s @ComponentScan class Application {}"
              .formatted(name, Manual.IMPORTS, code, code.contains("@Entity") ? JPA : ""));
    }
    Manual.compile(sources, classes);
    loader = Manual.loader(classes);
  }

  @AfterAll
  static void closeLoader() throws IOException {
    loader.close();
  }

  @AfterEach
  void stopServer() {
    if (server != null) {
      reply.complete(new Reply(503, "{}"));
      server.stop(0);
    }
  }

  @Test
  void aTokenIsCachedUntilThirtySecondsBeforeItExpires() throws Exception {
    withServer("tokens")
        .run(
            context -> {
              Object tokens = context.getBean("tokens");
              Runnable ask = () -> invokeMethod(tokens, "forClient", "shop");

              answer(200, token(600));
              ask.run();
              // The token's moment is by the system's clock, which runs on during the request.
              ticker.advance(Duration.ofSeconds(545));
              ask.run();
              assertThat(requests).hasValue(1);
              ticker.advance(Duration.ofSeconds(25));
              ask.run();
              assertThat(requests).hasValue(2);

              invokeMethod(tokens, "forget", "shop");
              answer(200, token(29));
              ask.run();
              ask.run();
              assertThat(requests).hasValue(4);
            });
  }

  @Test
  void anEntityIsCopiedAndInvalidatedAtTheCommit() throws Exception {
    withDatabase("books")
        .run(
            context -> {
              Object books = context.getBean("books");
              JdbcTemplate sql = context.getBean(JdbcTemplate.class);
              sql.update("insert into Book (id, title) values (1, 'Old')");
              sql.update("insert into Book_authors values (1, 'Ann')");

              authors(book(books, 1)).add("Changed by the first caller");
              authors(book(books, 1)).add("Changed by the second");
              assertThat(authors(book(books, 1))).containsExactly("Ann");
              assertThat(nativeCache(context, "books").stats().hits()).isEqualTo(2);

              transaction(context)
                  .executeWithoutResult(
                      status -> {
                        invokeMethod(books, "rename", 1L, "Rolled back");
                        assertThat(title(books, 1)).isEqualTo("Rolled back");
                        status.setRollbackOnly();
                      });
              assertThat(title(books, 1)).isEqualTo("Old");
              transaction(context)
                  .executeWithoutResult(
                      status -> {
                        invokeMethod(books, "rename", 1L, "New");
                        assertThat(CompletableFuture.supplyAsync(() -> title(books, 1)).join())
                            .isEqualTo("Old");
                      });
              assertThat(title(books, 1)).isEqualTo("New");

              assertThat(book(books, 2)).isNull();
              sql.update("insert into Book (id, title) values (2, 'Late')");
              assertThat(book(books, 2)).isNull();
              ticker.advance(Duration.ofSeconds(30));
              assertThat(title(books, 2)).isEqualTo("Late");
            });
  }

  @Test
  void aChangeInvalidatesOnlyThePagesThatItAffects() throws Exception {
    withDatabase("articles")
        .run(
            context -> {
              Object articles = context.getBean("articles");
              for (long id = 1; id <= 5; id++) {
                invokeMethod(articles, "add", id, id < 5 ? "news" : "sport", "Old");
              }
              Page<?> first = page(articles, "news", 0);
              Page<?> second = page(articles, "news", 1);
              Page<?> sport = page(articles, "sport", 0);
              assertThat(page(articles, "news", 2)).isEmpty();

              invokeMethod(articles, "rename", 3L, "New");
              assertThat(page(articles, "news", 0)).isSameAs(first);
              assertThat(second).extracting("title").containsExactly("Old", "Old");
              assertThat(page(articles, "news", 1))
                  .extracting("title")
                  .containsExactly("New", "Old");

              invokeMethod(articles, "add", 6L, "news", "Added");
              assertThat(page(articles, "news", 0).getTotalElements()).isEqualTo(5);
              assertThat(page(articles, "news", 2)).extracting("title").containsExactly("Added");
              assertThat(page(articles, "sport", 0)).isSameAs(sport);
            });
  }

  @Test
  void tenantsHaveTheirOwnEntries() throws Exception {
    application("tenants")
        .run(
            context -> {
              String north = preference(context, "north");
              String south = preference(context, "south");
              assertThat(List.of(north, south)).containsExactly("font of north", "font of south");
              assertThat(preference(context, "north")).isSameAs(north);

              invokeMethod(context.getBean("preferences"), "forgetTenant", "north");
              assertThat(preference(context, "north")).isNotSameAs(north);
              assertThat(preference(context, "south")).isSameAs(south);

              assertThatThrownBy(() -> preference(context, null))
                  .hasStackTraceContaining("No tenant is set");
            });
  }

  @Test
  void aStaleRateIsServedWhileTheServiceIsSlowOrDown() throws Exception {
    withServer("rates")
        .run(
            context -> {
              answer(200, "1.1");
              assertThat(rate(context, "USD")).isEqualTo("1.1");

              ticker.advance(Duration.ofMinutes(1));
              reply = new CompletableFuture<>();
              assertThat(rate(context, "USD")).isEqualTo("1.1");
              reply.complete(new Reply(200, "1.2"));
              RedisFixture.eventually()
                  .until(() -> nativeCache(context, "rates").remainingTtl("USD").isPresent());
              assertThat(rate(context, "USD")).isEqualTo("1.2");
              assertThat(requests).hasValue(2);

              ticker.advance(Duration.ofMinutes(1));
              answer(503, "{}");
              assertThat(rate(context, "USD")).isEqualTo("1.2");
              assertThatThrownBy(() -> rate(context, "GBP"))
                  .isInstanceOf(HttpServerErrorException.class);

              answer(403, "{}");
              // On a busy machine the refusal can be late, and is then a slow answer.
              RedisFixture.eventually()
                  .untilAsserted(
                      () ->
                          assertThatThrownBy(() -> rate(context, "USD"))
                              .isInstanceOf(HttpClientErrorException.Forbidden.class));
            });
  }

  @Test
  void aStaleRateIsServedForAnHour() throws Exception {
    withServer("rates")
        .run(
            context -> {
              answer(200, "1.1");
              rate(context, "USD");
              reply = CompletableFuture.failedFuture(new IOException("Drops the connection"));

              ticker.advance(Duration.ofMinutes(60));
              assertThat(rate(context, "USD")).isEqualTo("1.1");
              ticker.advance(Duration.ofMinutes(1));
              assertThatThrownBy(() -> rate(context, "USD"))
                  .isInstanceOf(ResourceAccessException.class);
            });
  }

  private static String recipe(String name) throws IOException {
    return Manual.section(Manual.page("recipes.md"), HEADINGS.get(name));
  }

  private ApplicationContextRunner application(String name) throws Exception {
    return Contexts.runner()
        .withClassLoader(loader)
        .withInitializer(Manual.settings(String.join("", blocks("yaml", recipe(name)))))
        .withBean(ManualTicker.class, () -> ticker)
        .withUserConfiguration(loader.loadClass(name + ".Application"));
  }

  private ApplicationContextRunner withServer(String name) throws Exception {
    answer(503, "{}");
    server = HttpServer.create(new InetSocketAddress("127.0.0.1", 0), 0);
    server.createContext(
        "/" + name,
        exchange -> {
          requests.incrementAndGet();
          try (exchange) {
            Reply given = reply.join();
            byte[] body = given.body().getBytes(UTF_8);
            exchange.getResponseHeaders().add("Content-Type", "application/json");
            exchange.sendResponseHeaders(given.status(), body.length);
            exchange.getResponseBody().write(body);
          }
        });
    server.start();
    RestClient client =
        RestClient.builder()
            .requestFactory(new SimpleClientHttpRequestFactory())
            .baseUrl("http://127.0.0.1:" + server.getAddress().getPort())
            .build();
    return application(name).withBean(RestClient.class, () -> client);
  }

  private ApplicationContextRunner withDatabase(String name) throws Exception {
    DataSource database =
        new EmbeddedDatabaseBuilder()
            .setType(EmbeddedDatabaseType.H2)
            .generateUniqueName(true)
            .build();
    var factory = new LocalContainerEntityManagerFactoryBean();
    factory.setDataSource(database);
    factory.setPackagesToScan(name);
    factory.setJpaVendorAdapter(new HibernateJpaVendorAdapter());
    factory.setJpaPropertyMap(Map.of("hibernate.hbm2ddl.auto", "create"));
    return application(name)
        .withBean(
            "entityManagerFactory", LocalContainerEntityManagerFactoryBean.class, () -> factory)
        .withBean("transactionManager", JpaTransactionManager.class)
        .withBean(JdbcTemplate.class, () -> new JdbcTemplate(database));
  }

  private void answer(int status, String body) {
    reply = CompletableFuture.completedFuture(new Reply(status, body));
  }

  private static String token(int seconds) {
    return "{\"value\": \"t\", \"expiresAt\": \"" + Instant.now().plusSeconds(seconds) + "\"}";
  }

  private static TransactionTemplate transaction(ApplicationContext context) {
    return new TransactionTemplate(context.getBean(JpaTransactionManager.class));
  }

  private static Object book(Object books, long id) {
    Optional<?> found = invokeMethod(books, "find", id);
    return found.orElse(null);
  }

  private static Object title(Object books, long id) {
    return getField(book(books, id), "title");
  }

  @SuppressWarnings("unchecked")
  private static List<String> authors(Object book) {
    return (List<String>) getField(book, "authors");
  }

  private static Page<?> page(Object articles, String topic, int number) {
    return invokeMethod(articles, "list", topic, PageRequest.of(number, 2, Sort.by("id")));
  }

  @SuppressWarnings("unchecked")
  private static String preference(ApplicationContext context, String tenant) {
    var current = (ThreadLocal<String>) getField(context.getType("tenant"), "CURRENT");
    current.set(tenant);
    try {
      return invokeMethod(context.getBean("preferences"), "find", "font");
    } finally {
      current.remove();
    }
  }

  private static BigDecimal rate(ApplicationContext context, String currency) {
    return invokeMethod(context.getBean("rates"), "rate", currency);
  }
}
