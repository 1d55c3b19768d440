package io.expiringcache.spring.internal.lifecycle;

import java.util.Deque;
import java.util.concurrent.ConcurrentLinkedDeque;
import org.springframework.beans.factory.DisposableBean;
import org.springframework.beans.factory.config.BeanFactoryPostProcessor;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;

/**
 * Closes the caches after the application's beans, which may invalidate as they are destroyed. It
 * is a post-processor only because those are made first, and so destroyed last.
 */
public final class CacheShutdown implements BeanFactoryPostProcessor, DisposableBean {
  private final Deque<Runnable> steps = new ConcurrentLinkedDeque<>();

  /** Steps run in reverse order. */
  public void add(Runnable step) {
    steps.push(step);
  }

  @Override
  public void postProcessBeanFactory(ConfigurableListableBeanFactory beans) {}

  @Override
  public void destroy() {
    steps.forEach(Runnable::run);
  }
}
