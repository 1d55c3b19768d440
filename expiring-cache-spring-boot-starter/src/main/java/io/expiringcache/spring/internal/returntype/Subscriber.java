package io.expiringcache.spring.internal.returntype;

import io.expiringcache.internal.spi.LoadScope;
import org.jspecify.annotations.Nullable;

/** What a publisher's subscriber brings along. Other callers bring nothing. */
public interface Subscriber {
  Subscriber NONE = new Subscriber() {};

  /** What it is working for. */
  default @Nullable LoadScope scope() {
    return null;
  }

  /** Its part in a load in the background, which outlives its transaction and its own loads. */
  default Subscriber inBackground() {
    return this;
  }
}
