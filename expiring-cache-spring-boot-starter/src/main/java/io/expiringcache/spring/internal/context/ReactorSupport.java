package io.expiringcache.spring.internal.context;

import org.springframework.util.ClassUtils;
import reactor.core.scheduler.Schedulers;

/** What can be asked of Reactor without needing it on the class path. */
public final class ReactorSupport {
  public static final boolean PRESENT =
      ClassUtils.isPresent("reactor.core.publisher.Mono", ReactorSupport.class.getClassLoader());

  private ReactorSupport() {}

  public static boolean isOnEventLoop() {
    return PRESENT && Schedulers.isInNonBlockingThread();
  }
}
