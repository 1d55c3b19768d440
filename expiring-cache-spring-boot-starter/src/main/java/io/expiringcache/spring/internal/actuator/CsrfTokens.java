package io.expiringcache.spring.internal.actuator;

import org.springframework.security.web.csrf.CsrfToken;
import org.springframework.web.context.request.RequestAttributes;
import org.springframework.web.context.request.RequestContextHolder;
import org.springframework.web.server.ServerWebExchange;
import org.springframework.web.server.WebFilter;
import org.springframework.web.server.WebFilterChain;
import reactor.core.publisher.Mono;

/**
 * Hands Spring Security's CSRF token to the dashboard, as the header's name, a space and the token.
 */
final class CsrfTokens {
  static final String REACTIVE_TOKEN = "org.springframework.security.web.server.csrf.CsrfToken";

  private static final String SERVLET_TOKEN = "org.springframework.security.web.csrf.CsrfToken";

  private CsrfTokens() {}

  /** Returns the empty string if there is none. */
  static String ofServletRequest() {
    RequestAttributes request = RequestContextHolder.getRequestAttributes();
    Object token =
        request == null
            ? null
            : request.getAttribute(SERVLET_TOKEN, RequestAttributes.SCOPE_REQUEST);
    // The cast is not reached, nor its class loaded, without Spring Security.
    return token == null
        ? ""
        : ((CsrfToken) token).getHeaderName() + " " + ((CsrfToken) token).getToken();
  }

  /** An endpoint cannot see the exchange, so on WebFlux the token travels in a response header. */
  record OnWebFlux(String path) implements WebFilter {
    @Override
    public Mono<Void> filter(ServerWebExchange exchange, WebFilterChain chain) {
      Mono<org.springframework.security.web.server.csrf.CsrfToken> token =
          exchange.getAttribute(REACTIVE_TOKEN);
      if (token == null || !exchange.getRequest().getPath().value().endsWith(path)) {
        return chain.filter(exchange);
      }
      return token
          .doOnNext(
              each ->
                  exchange
                      .getResponse()
                      .getHeaders()
                      .set("X-Expiring-Cache-Csrf", each.getHeaderName() + " " + each.getToken()))
          .then(Mono.defer(() -> chain.filter(exchange)));
    }
  }
}
