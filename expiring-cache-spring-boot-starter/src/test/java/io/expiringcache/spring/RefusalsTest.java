package io.expiringcache.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import feign.FeignException;
import feign.Request;
import feign.Response;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.http.HttpStatus;
import org.springframework.security.access.AccessDeniedException;
import org.springframework.security.authentication.BadCredentialsException;
import org.springframework.web.bind.annotation.ResponseStatus;
import org.springframework.web.client.HttpClientErrorException;
import org.springframework.web.client.HttpServerErrorException;
import org.springframework.web.reactive.function.client.WebClientResponseException;
import org.springframework.web.server.ResponseStatusException;

/** A stale value is served for a source that is down, and not for one that says no. */
class RefusalsTest extends AnnotationFixture {
  @ResponseStatus(HttpStatus.GONE)
  static class Gone extends RuntimeException {}

  private static RuntimeException feign(int status) {
    Request request = Request.create(Request.HttpMethod.GET, "/", Map.of(), null, null, null);
    return FeignException.errorStatus(
        "find", Response.builder().status(status).request(request).build());
  }

  private static final List<RuntimeException> REFUSALS =
      List.of(
          new AccessDeniedException("no"),
          new BadCredentialsException("no"),
          new SecurityException(),
          new ResponseStatusException(HttpStatus.NOT_FOUND),
          HttpClientErrorException.create(HttpStatus.FORBIDDEN, "", null, null, null),
          WebClientResponseException.create(401, "", null, null, null),
          feign(404),
          new Gone(),
          new IllegalStateException(new RuntimeException(new AccessDeniedException("no"))));

  private static final List<RuntimeException> OUTAGES =
      List.of(
          new ResponseStatusException(HttpStatus.REQUEST_TIMEOUT),
          new HttpClientErrorException(HttpStatus.TOO_MANY_REQUESTS),
          new HttpServerErrorException(HttpStatus.BAD_GATEWAY),
          feign(503),
          new UncheckedIOException(new IOException()));

  @ParameterizedTest
  @MethodSource("io.expiringcache.spring.Source#methods")
  void securityExceptionsAndMostClientErrorsReachTheCaller(String method) {
    application("defaults.ttl=60s", "defaults.stale-if-error=1h")
        .withBean(Source.class)
        .run(
            context -> {
              Source source = context.getBean(Source.class);
              Results.call(source, method, 1);
              pass(60);
              for (RuntimeException refusal : REFUSALS) {
                assertThatThrownBy(() -> failWith(refusal, source, method)).isSameAs(refusal);
              }
              for (RuntimeException outage : OUTAGES) {
                assertThat(failWith(outage, source, method)).isEqualTo("first");
              }
            });
  }

  private static Object failWith(RuntimeException failure, Source source, String method) {
    source.answer(
        () -> {
          throw failure;
        });
    return Results.call(source, method, 1);
  }
}
