package io.expiringcache.spring.internal.adapter;

import io.expiringcache.internal.support.FailureLog;
import java.util.concurrent.atomic.AtomicBoolean;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.util.ClassUtils;

/**
 * Warns once if a cache shares an object whose password Spring Security erases after a login, since
 * the next login would then fail with nothing to say why.
 */
final class SharedCredentialsWarning {
  private static final String NAME = "org.springframework.security.core.CredentialsContainer";
  private static final ClassLoader LOADER = SharedCredentialsWarning.class.getClassLoader();
  private static final @Nullable Class<?> ERASABLE =
      ClassUtils.isPresent(NAME, LOADER) ? ClassUtils.resolveClassName(NAME, LOADER) : null;

  private final String cache;
  private final AtomicBoolean due;

  SharedCredentialsWarning(String cache, boolean copies) {
    this.cache = cache;
    this.due = new AtomicBoolean(!copies);
  }

  void check(Object saved) {
    if (ERASABLE != null && due.get() && ERASABLE.isInstance(saved) && due.getAndSet(false)) {
      LogFactory.getLog(SharedCredentialsWarning.class)
          .warn(
              FailureLog.oneLine(
                  "Cache '%s' gives every caller the same %s. Spring Security erases its password after a login, so the next login fails. Set copy-on-read: true for this cache."
                      .formatted(cache, saved.getClass().getName())));
    }
  }
}
