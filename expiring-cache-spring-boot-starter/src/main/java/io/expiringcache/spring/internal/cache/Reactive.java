package io.expiringcache.spring.internal.cache;

import org.springframework.util.ClassUtils;
import reactor.core.scheduler.Schedulers;

/** What can be asked of Reactor without needing it on the class path. */
public final class Reactive {
  public static final boolean PRESENT =
      ClassUtils.isPresent("reactor.core.publisher.Mono", Reactive.class.getClassLoader());

  private Reactive() {}

  public static boolean isOnEventLoop() {
    return PRESENT && Schedulers.isInNonBlockingThread();
  }
}
