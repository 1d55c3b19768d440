package io.expiringcache.stores.internal.codec.serial;

import io.expiringcache.stores.internal.codec.UnstorableException;
import java.io.IOException;
import java.net.MalformedURLException;
import java.net.URL;
import java.net.URLConnection;
import java.net.URLStreamHandler;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * Hashing or comparing a URL looks its host up, so a stored set of URLs would make its reader reach
 * the network. A URL with this handler refuses that while it is read, and is an ordinary one later.
 */
@SuppressWarnings({
  "URLEqualsHashCode",
  "deprecation"
}) // The constructors are deprecated from JDK 20.
final class OfflineUrlHandler extends URLStreamHandler {
  private final URL ordinary;
  private final AtomicBoolean isReading;

  private OfflineUrlHandler(URL ordinary, AtomicBoolean isReading) {
    this.ordinary = ordinary;
    this.isReading = isReading;
  }

  static URL parse(String text, AtomicBoolean isReading) throws MalformedURLException {
    return new URL(null, text, new OfflineUrlHandler(new URL(text), isReading));
  }

  /** Another URL inherits this handler if it is made relative to ours. */
  private URL online(URL url) {
    if (isReading.get()) {
      throw new UnstorableException(
          URL.class,
          "is in a set or is a map's key, where it would look its host up",
          "Use a URI.");
    }
    try {
      return new URL(url.toExternalForm());
    } catch (MalformedURLException e) {
      throw new IllegalStateException(e);
    }
  }

  @Override
  protected int hashCode(URL url) {
    return online(url).hashCode();
  }

  @Override
  protected boolean equals(URL url, URL other) {
    return online(url).equals(other);
  }

  @Override
  protected int getDefaultPort() {
    return ordinary.getDefaultPort();
  }

  @Override
  protected URLConnection openConnection(URL url) throws IOException {
    return online(url).openConnection();
  }

  @Override
  protected URLConnection openConnection(URL url, java.net.Proxy proxy) throws IOException {
    return online(url).openConnection(proxy);
  }
}
