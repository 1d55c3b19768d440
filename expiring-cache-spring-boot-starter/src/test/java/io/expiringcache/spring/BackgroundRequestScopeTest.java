package io.expiringcache.spring;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.function.ThrowingConsumer;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.context.ApplicationContext;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Scope;
import org.springframework.context.annotation.ScopedProxyMode;
import org.springframework.mock.web.MockHttpServletRequest;
import org.springframework.web.context.request.RequestContextHolder;
import org.springframework.web.context.request.RequestScope;
import org.springframework.web.context.request.ServletRequestAttributes;
import org.springframework.web.context.request.SessionScope;

/** A method that needs its caller's request cannot run on another thread. */
class BackgroundRequestScopeTest extends BackgroundFixture {
  private static final List<String> BLOCKING = List.of("plain", "plainSync", "all", "allSync");

  static class Visit {
    public String value() {
      return "fresh";
    }
  }

  @Configuration(proxyBeanMethods = false)
  static class Scoped {
    @Bean
    @Scope(scopeName = "request", proxyMode = ScopedProxyMode.TARGET_CLASS)
    Visit inRequest() {
      return new Visit();
    }

    @Bean
    @Scope(scopeName = "session", proxyMode = ScopedProxyMode.TARGET_CLASS)
    Visit inSession() {
      return new Visit();
    }
  }

  private void inRequest(String setting, ThrowingConsumer<ConfigurableApplicationContext> test) {
    RequestContextHolder.setRequestAttributes(
        new ServletRequestAttributes(new MockHttpServletRequest()));
    try {
      run(
          application(STALE, setting)
              .withInitializer(
                  context -> {
                    context.getBeanFactory().registerScope("request", new RequestScope());
                    context.getBeanFactory().registerScope("session", new SessionScope());
                  })
              .withUserConfiguration(Scoped.class)
              .withBean(BulkSource.class),
          test);
    } finally {
      RequestContextHolder.resetRequestAttributes();
    }
  }

  private static Supplier<Object> reading(ApplicationContext context, String what) {
    if (what.equals("holder")) {
      return () -> RequestContextHolder.currentRequestAttributes() == null ? null : "fresh";
    }
    return context.getBean(what, Visit.class)::value;
  }

  private void assertOneWarningNames(String method, CapturedOutput output) {
    Supplier<Long> count =
        () ->
            warnings(output).stream()
                .filter(line -> line.matches(".*Source\\." + method + "\\b.*"))
                .count();
    eventually("a warning names the method", () -> count.get() > 0);
    assertThat(count.get()).isEqualTo(1);
  }

  @ParameterizedTest
  @ValueSource(strings = {"inRequest", "inSession", "holder"})
  void theCallerRunsItAndOneWarningNamesTheMethod(String what, CapturedOutput output) {
    inRequest(
        NEVER_SLOW,
        context ->
            forEach(
                BLOCKING,
                method -> {
                  Source source = context.getBean(Source.class);
                  expire(source, method);
                  source.answer(reading(context, what));

                  for (int round = 0; round < 3; round++) {
                    assertThat(call(source, method)).isEqualTo("fresh");
                    assertThat(cached(context, "a", method)).isEqualTo("fresh");
                    pass(301);
                  }

                  assertOneWarningNames(method, output);
                }));
  }

  @Test
  void anAsynchronousMethodIsStaleForOneCallAtMost(CapturedOutput output) {
    inRequest(
        NEVER_SLOW,
        context ->
            forEach(
                METHODS.stream().filter(method -> !BLOCKING.contains(method)).toList(),
                method -> {
                  Source source = context.getBean(Source.class);
                  expire(source, method);
                  source.answer(reading(context, "inRequest"));

                  assertThat(call(source, method)).isIn("stale", "fresh");
                  assertThat(call(source, method)).isEqualTo("fresh");
                  assertOneWarningNames(method, output);
                }));
  }

  @Test
  void aRefreshWarnsOnceAndTheEntryIsLoadedWhenItExpires(CapturedOutput output) {
    inRequest(
        REFRESH,
        context ->
            forEach(
                METHODS,
                method -> {
                  Source source = context.getBean(Source.class);
                  age(source, method);
                  source.answer(reading(context, "inRequest"));

                  refreshBy(context, () -> call(source, method));
                  pass(301);

                  assertThat(call(source, method)).isEqualTo("fresh");
                  assertOneWarningNames(method, output);
                }));
  }
}
