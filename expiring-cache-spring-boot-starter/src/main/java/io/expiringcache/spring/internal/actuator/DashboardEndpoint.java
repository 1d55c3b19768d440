package io.expiringcache.spring.internal.actuator;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.Map;
import org.springframework.boot.actuate.endpoint.Access;
import org.springframework.boot.actuate.endpoint.annotation.ReadOperation;
import org.springframework.boot.actuate.endpoint.annotation.Selector;
import org.springframework.boot.actuate.endpoint.web.WebEndpointResponse;
import org.springframework.boot.actuate.endpoint.web.annotation.WebEndpoint;
import org.springframework.core.env.Environment;
import org.springframework.core.io.ByteArrayResource;
import org.springframework.core.io.ClassPathResource;
import org.springframework.core.io.Resource;
import org.springframework.util.MimeType;
import org.springframework.util.StringUtils;
import org.springframework.web.util.HtmlUtils;

/**
 * Serves the dashboard. The page holds no data: it reads and changes the caches through the other
 * endpoint, under that one's access rules. Its links are relative, so any base path, port or proxy
 * works.
 */
@WebEndpoint(id = DashboardEndpoint.ID, defaultAccess = Access.READ_ONLY)
public final class DashboardEndpoint {
  static final String ID = "expiringcacheui";
  static final String CSRF = "csrf-token";

  static final String OWN = "io/expiringcache/dashboard/";

  /** The build unpacks uPlot here, where Boot serves nothing by itself. */
  static final String CHARTS = OWN + "uplot/";

  private static final Map<String, String> FILES =
      Map.of(
          "app.js",
          OWN,
          "api.js",
          OWN,
          "budget.js",
          OWN,
          "format.js",
          OWN,
          "charts.js",
          OWN,
          "views.js",
          OWN,
          "style.css",
          OWN,
          "uPlot.iife.min.js",
          CHARTS,
          "uPlot.min.css",
          CHARTS);

  private final String path;
  private final String dataPath;

  DashboardEndpoint(Environment environment) {
    this.path = path(environment, ID);
    this.dataPath = path(environment, ExpiringCacheEndpoint.ID);
  }

  static String path(Environment environment, String id) {
    return environment
        .getProperty("management.endpoints.web.path-mapping." + id, id)
        .replaceAll("^/+|/+$", "");
  }

  @ReadOperation(produces = "text/html")
  public WebEndpointResponse<Resource> page() throws IOException {
    String toBase = "./" + "../".repeat(StringUtils.countOccurrencesOf(path, "/"));
    String html =
        resource(OWN + "index.html")
            .getContentAsString(StandardCharsets.UTF_8)
            .replace("{{files}}", HtmlUtils.htmlEscape(toBase + path))
            .replace("{{data}}", HtmlUtils.htmlEscape(toBase + dataPath));
    return text("html", html.getBytes(StandardCharsets.UTF_8));
  }

  @ReadOperation(produces = {"text/javascript", "text/css", "text/plain"})
  public WebEndpointResponse<Resource> file(@Selector String name) throws IOException {
    String folder = FILES.get(name);
    if (folder != null) {
      return text(
          name.endsWith(".js") ? "javascript" : "css",
          resource(folder + name).getContentAsByteArray());
    }
    return name.equals(CSRF)
        ? text("plain", CsrfTokens.ofServletRequest().getBytes(StandardCharsets.UTF_8))
        : new WebEndpointResponse<>(WebEndpointResponse.STATUS_NOT_FOUND);
  }

  private static Resource resource(String location) {
    return new ClassPathResource(location, DashboardEndpoint.class.getClassLoader());
  }

  private static WebEndpointResponse<Resource> text(String subtype, byte[] content) {
    return new WebEndpointResponse<>(
        new ByteArrayResource(content), new MimeType("text", subtype, StandardCharsets.UTF_8));
  }
}
