package io.expiringcache.spring.internal.context;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.slf4j.MDC;
import org.springframework.context.i18n.LocaleContext;
import org.springframework.context.i18n.LocaleContextHolder;
import org.springframework.context.i18n.SimpleTimeZoneAwareLocaleContext;
import org.springframework.context.i18n.TimeZoneAwareLocaleContext;
import org.springframework.core.task.TaskDecorator;
import org.springframework.core.task.support.ContextPropagatingTaskDecorator;
import org.springframework.security.concurrent.DelegatingSecurityContextRunnable;
import org.springframework.security.core.context.SecurityContext;
import org.springframework.security.core.context.SecurityContextHolder;
import org.springframework.util.ClassUtils;

/**
 * What a caller's thread knew at one moment, to be put in place around a load: the locale, the MDC,
 * the security context, and whatever Micrometer's accessors and the application's decorators copy.
 */
public final class CallerContext {
  private static final List<TaskDecorator> BUILT_IN = builtIn();

  private final Runnable decorated;

  /** One call may start several loads, and its context is decorated only once. */
  private final Queue<Runnable> tasks = new ConcurrentLinkedQueue<>();

  /** The application's decorators go innermost, so that they have the last word. */
  public CallerContext(List<TaskDecorator> applications) {
    Runnable wrapped = () -> tasks.remove().run();
    for (TaskDecorator decorator : applications) {
      wrapped = decorator.decorate(wrapped);
    }
    for (TaskDecorator decorator : BUILT_IN) {
      wrapped = decorator.decorate(wrapped);
    }
    decorated = wrapped;
  }

  public Runnable around(Runnable task) {
    return () -> {
      tasks.add(task);
      try {
        decorated.run();
      } finally {
        tasks.remove(task);
      }
    };
  }

  private static List<TaskDecorator> builtIn() {
    List<TaskDecorator> decorators = new ArrayList<>(List.of(CallerContext::withLocale));
    if (isPresent("org.slf4j.MDC")) {
      decorators.add(new WithMdc());
    }
    if (isPresent("org.springframework.security.core.context.SecurityContextHolder")) {
      decorators.add(new WithSecurity());
    }
    if (isPresent("io.micrometer.context.ContextSnapshotFactory")) {
      decorators.add(new ContextPropagatingTaskDecorator());
    }
    return List.copyOf(decorators);
  }

  private static boolean isPresent(String className) {
    return ClassUtils.isPresent(className, CallerContext.class.getClassLoader());
  }

  /** The values are read now: a servlet's locale context asks its request, which is soon reused. */
  private static Runnable withLocale(Runnable task) {
    LocaleContext live = LocaleContextHolder.getLocaleContext();
    if (live == null) {
      return task;
    }
    LocaleContext copy =
        new SimpleTimeZoneAwareLocaleContext(
            live.getLocale(),
            live instanceof TimeZoneAwareLocaleContext zoned ? zoned.getTimeZone() : null);
    return () -> {
      LocaleContext previous = LocaleContextHolder.getLocaleContext();
      LocaleContextHolder.setLocaleContext(copy);
      try {
        task.run();
      } finally {
        LocaleContextHolder.setLocaleContext(previous);
      }
    };
  }

  private static final class WithMdc implements TaskDecorator {
    @Override
    public Runnable decorate(Runnable task) {
      Map<String, String> copy = current();
      return () -> {
        Map<String, String> previous = current();
        MDC.setContextMap(copy);
        try {
          task.run();
        } finally {
          MDC.setContextMap(previous);
        }
      };
    }

    private static Map<String, String> current() {
      return Objects.requireNonNullElse(MDC.getCopyOfContextMap(), Map.of());
    }
  }

  private static final class WithSecurity implements TaskDecorator {
    /** A copy, since the caller may log out, or go on as another user, in the same context. */
    @Override
    public Runnable decorate(Runnable task) {
      SecurityContext copy = SecurityContextHolder.createEmptyContext();
      copy.setAuthentication(SecurityContextHolder.getContext().getAuthentication());
      return new DelegatingSecurityContextRunnable(task, copy);
    }
  }
}
