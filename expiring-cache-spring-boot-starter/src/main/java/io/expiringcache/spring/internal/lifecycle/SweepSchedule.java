package io.expiringcache.spring.internal.lifecycle;

import io.expiringcache.internal.spi.ManagedCache;
import io.expiringcache.spring.internal.manager.ConfiguredCaches;
import io.expiringcache.spring.internal.manager.SizingEstimators;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;
import org.springframework.context.SmartLifecycle;
import org.springframework.scheduling.annotation.Scheduled;
import org.springframework.scheduling.annotation.ScheduledAnnotationBeanPostProcessor;
import org.springframework.scheduling.concurrent.ThreadPoolTaskScheduler;
import org.springframework.scheduling.config.ScheduledTask;
import org.springframework.scheduling.config.ScheduledTaskHolder;

/**
 * Sweeps every cache with {@code @Scheduled}, apart from the application's own scheduling.
 *
 * <p>{@code @EnableScheduling} would start the application's dormant jobs, and a scheduler bean
 * would take the place of Boot's. So the processor, the scheduler and the sweeper are all private
 * to this class, which shows the task to actuator itself.
 */
public final class SweepSchedule implements SmartLifecycle, ScheduledTaskHolder {
  /** Each step of the budget samples afresh, which would slow hits if it came at every sweep. */
  private static final Duration SHORTEST_STEP = Duration.ofMillis(100);

  private final ConfiguredCaches caches;
  private final SizingEstimators estimators;
  private final AtomicLong sweeps = new AtomicLong();
  private final Duration interval;
  private volatile @Nullable Running running;

  public SweepSchedule(ConfiguredCaches caches, SizingEstimators estimators, Duration interval) {
    this.estimators = estimators;
    this.caches = caches;
    this.interval = interval;
  }

  @Override
  public void start() {
    ThreadPoolTaskScheduler scheduler = new ThreadPoolTaskScheduler();
    scheduler.setThreadNamePrefix("expiring-cache-sweep-");
    scheduler.setDaemon(true);
    scheduler.setAwaitTerminationSeconds(10);
    scheduler.initialize();
    ScheduledAnnotationBeanPostProcessor processor = new ScheduledAnnotationBeanPostProcessor();
    processor.setScheduler(scheduler);
    processor.setEmbeddedValueResolver(
        text -> text.equals(Sweeper.INTERVAL) ? interval.toString() : text);
    processor.postProcessAfterInitialization(
        new Sweeper(caches, this::afterSweep), "expiringCacheSweeper");
    processor.afterSingletonsInstantiated();
    running = new Running(scheduler, processor);
  }

  private void afterSweep() {
    if (sweeps.incrementAndGet() % Math.max(1, SHORTEST_STEP.dividedBy(interval)) == 0) {
      caches
          .registry()
          .memoryBudget()
          .ifPresent(budget -> ((ManagedCache.Budget) budget).rebalance());
    }
    estimators.replay(interval.dividedBy(40));
  }

  @Override
  public void stop() {
    Running stopping = running;
    running = null;
    if (stopping != null) {
      stopping.processor.destroy();
      stopping.scheduler.shutdown();
    }
  }

  @Override
  public boolean isRunning() {
    return running != null;
  }

  @Override
  public Set<ScheduledTask> getScheduledTasks() {
    Running current = running;
    return current == null ? Set.of() : current.processor.getScheduledTasks();
  }

  private record Running(
      ThreadPoolTaskScheduler scheduler, ScheduledAnnotationBeanPostProcessor processor) {}

  /** The task that /actuator/scheduledtasks names. */
  public static final class Sweeper {
    static final String INTERVAL = "${expiring-cache.sweep.interval}";

    private final ConfiguredCaches caches;

    private final Runnable afterwards;

    Sweeper(ConfiguredCaches caches, Runnable afterwards) {
      this.afterwards = afterwards;
      this.caches = caches;
    }

    @Scheduled(fixedDelayString = INTERVAL, initialDelayString = INTERVAL)
    public void sweep() {
      caches.all().forEach(ManagedCache::sweepByStrategy);
      afterwards.run();
    }
  }
}
