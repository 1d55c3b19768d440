package io.expiringcache.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.springframework.boot.WebApplicationType.SERVLET;

import java.lang.management.ManagementFactory;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import javax.management.ObjectName;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.boot.WebApplicationType;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

class EndpointTest {

  @Test
  void isHiddenByDefaultAndReadOnlyOnceExposed() throws Exception {
    try (WebApp app = new WebApp(SERVLET)) {
      assertThat(
              List.of(app.send("GET", "", "").statusCode(), app.send("GET", "ui", "").statusCode()))
          .containsOnly(404);
    }
    try (WebApp app =
        new WebApp(
            SERVLET,
            WebApp.EXPOSED,
            "expiring-cache.caches.typo.ttl=1m",
            "expiring-cache.caches.a.ttl=short")) {
      app.context.getBean(Source.class).plain("secret key");
      assertThat(
              List.of(
                  app.send("DELETE", "", "").statusCode(),
                  app.send("POST", "/a", "{'ttl':'1s'}").statusCode()))
          .containsOnly(405);
      assertThat(app.get("").get("writable").asBoolean()).isFalse();
      assertThat(app.get("").toString()).doesNotContain("secret key", "first");
      JsonNode used = app.get("/a");
      assertThat(
              Stream.of("/settings/ttl", "/size", "/loads/count", "/store/state", "/warning")
                  .map(path -> used.at(path).asString("")))
          .containsExactly("1h", "1", "1", "none", "");
      assertThat(used.get("methods").toString()).contains("Source.plain");
      assertThat(app.get("/typo").get("warning").asString()).contains("unused");
      assertThat(app.send("GET", "/none", "").statusCode()).isEqualTo(404);
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"SERVLET", "REACTIVE"})
  void changesSweepsAndClears(WebApplicationType type) throws Exception {
    try (WebApp app =
        new WebApp(type, WebApp.EXPOSED, WebApp.WRITABLE, "expiring-cache.sweep.interval=1h")) {
      IntStream.range(0, 1000).forEach(key -> app.cache("a").put(key, key));
      assertThat(app.send("POST", "/a", "{'maxEntries':5,'ttl':'600'}").body()).contains("no unit");
      assertThat(app.cache("a").size()).isEqualTo(1000);
      assertThat(app.send("POST", "/a", "{'maxEntries':5,'ttl':'1ns'}").statusCode())
          .isEqualTo(200);
      assertThat(app.cache("a").size()).isEqualTo(5);
      app.cache("a").put("brief", 1);
      assertThat(app.send("POST", "", "{'sweep':true}").body()).isEqualTo("{\"swept\":1}");
      assertThat(app.send("POST", "", "{'ttl':'1m'}").statusCode()).isEqualTo(400);
      assertThat(app.send("POST", "/a", "{'tll':'1m'}").statusCode()).isEqualTo(400);
      assertThat(app.send("DELETE", "/none", "").statusCode()).isEqualTo(404);

      List.of("b", "c").forEach(name -> app.cache(name).put(1, 1, List.of("product:1 & more")));
      app.send("DELETE", "/b?tag=product%3A1%20%26%20more", "");
      assertThat(List.of(app.cache("b").size(), app.cache("c").size())).containsExactly(0L, 1L);
      app.send("DELETE", "?tag=product%3A1%20%26%20more", "");
      assertThat(List.of(app.cache("c").size(), app.cache("a").size())).containsExactly(0L, 4L);

      app.cache("x/y").put(1, 1);
      app.send("DELETE", "?cache=x%2Fy", "");
      assertThat(List.of(app.cache("x/y").size(), app.cache("a").size())).containsExactly(0L, 4L);
      app.send("DELETE", "", "");
      assertThat(app.cache("a").size()).isZero();
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"SERVLET", "REACTIVE"})
  void takesEachSpellingRefusesUnknownFieldsAndShowsTheNewState(WebApplicationType type)
      throws Exception {
    try (WebApp app = new WebApp(type, WebApp.EXPOSED, WebApp.WRITABLE)) {
      app.cache("a");
      int size = 700;
      for (String field : List.of("max-entries", "maxEntries", "max_entries")) {
        String body = "{'ttl':'20m','" + field + "':" + ++size + "}";
        JsonNode answer = new JsonMapper().readTree(app.send("POST", "/a", body).body());
        assertThat(
                Stream.of("/settings/ttl", "/settings/max-entries", "/swept")
                    .map(path -> answer.at(path).asString("")))
            .containsExactly("20m", String.valueOf(size), "0");
      }
      assertThat(app.send("POST", "?cache=a&max-entries=9&_csrf=x", "{}").statusCode())
          .isEqualTo(200);

      Map.of(
              "{'ttl':'1m','max-size':5}", "'max-size'",
              "{'ttl':'1m','eviction':'lru','tll':1}", "'eviction', 'tll'",
              "{'ttl':'1m','max-entries':5,'maxEntries':6}", "'max-entries' and 'maxEntries'",
              "{'ttl':'1m','cache':'b'}", "'cache'")
          .forEach(
              (body, named) ->
                  assertThat(body)
                      .satisfies(
                          sent -> {
                            var answer = app.send("POST", "/a", sent);
                            assertThat(answer.statusCode()).isEqualTo(400);
                            assertThat(answer.body()).contains(named);
                          }));
      assertThat(app.send("POST", "", "{'sweep':true,'name':'a'}").statusCode()).isEqualTo(400);
      assertThat(app.get("/a").at("/settings/ttl").asString()).isEqualTo("20m");
      assertThat(app.get("/a").at("/settings/max-entries").asInt()).isEqualTo(9);
    }
  }

  @Test
  void changesOverJmx() throws Exception {
    try (WebApp app =
        new WebApp(
            SERVLET,
            WebApp.WRITABLE,
            "spring.jmx.enabled=true",
            "management.endpoints.jmx.exposure.include=expiringcache")) {
      app.cache("a");
      Object answer =
          ManagementFactory.getPlatformMBeanServer()
              .invoke(
                  new ObjectName("org.springframework.boot:type=Endpoint,name=Expiringcache"),
                  "changeOne",
                  new Object[] {"a", "20m", "700", null, null},
                  Collections.nCopies(5, String.class.getName()).toArray(String[]::new));
      assertThat(answer.toString()).contains("ttl=20m", "max-entries=700", "swept=0");
    }
  }

  @Test
  void advisesInASentenceWithYaml() throws Exception {
    try (WebApp app =
        new WebApp(
            SERVLET,
            WebApp.EXPOSED,
            WebApp.WRITABLE,
            "expiring-cache.defaults.max-entries=200",
            "expiring-cache.defaults.eviction=lru",
            "expiring-cache.caches.a.advice=true")) {
      assertThat(app.get("/a").at("/advice/sentence").asString()).contains("too little data");
      IntStream.range(0, 30_000).forEach(i -> app.context.getBean(Source.class).plain(i % 220));
      assertThat(adviceFor(app, "a", 30_000))
          .contains(
              "Setting eviction to adaptive would raise the hit ratio from 0% to about",
              "    a:\\n      eviction: adaptive");

      app.cache("b.c");
      app.send("POST", "/b.c", "{'advice':true}");
      IntStream.range(0, 10_000).forEach(i -> app.cache("b.c").get(i % 40, key -> key));
      assertThat(adviceFor(app, "b.c", 10_000))
          .contains("less memory", "'[b.c]':\\n      max-entries: 50");
      app.send("POST", "/b.c", "{'advice':false}");
      assertThat(app.get("/b.c").has("advice")).isFalse();
    }
  }

  private static String adviceFor(WebApp app, String cache, int reads) throws Exception {
    RedisFixture.eventually()
        .until(() -> app.get("/" + cache).at("/advice/sampledReads").asInt() == reads);
    return app.get("/" + cache).get("advice").toString();
  }
}
