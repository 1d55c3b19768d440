package io.expiringcache.spring.internal.plan;

import io.expiringcache.Ttl;
import io.expiringcache.internal.support.FailureLog;
import io.expiringcache.spring.CacheTtl;
import io.expiringcache.spring.internal.expression.ExpressionRoot;
import io.expiringcache.spring.internal.expression.MethodExpression;
import io.expiringcache.spring.internal.settings.DurationParser;
import io.expiringcache.spring.internal.settings.RawProperty;
import io.expiringcache.spring.internal.settings.Settings;
import java.time.Duration;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.time.ZonedDateTime;
import java.util.Date;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanFactory;

/** The TTL that a method's {@link CacheTtl} gives to a result. */
public interface MethodTtl {
  MethodTtl NONE = (call, result, usual) -> usual;

  Ttl ttlOf(ExpressionRoot call, @Nullable Object result, Ttl usual);

  static MethodTtl of(AnnotatedMethod method, Settings settings, BeanFactory beans) {
    CacheTtl annotation =
        Optional.ofNullable(method.find(CacheTtl.class)).orElse(method.findOnClass(CacheTtl.class));
    if (annotation == null) {
      return NONE;
    }
    RawProperty written =
        settings.resolve(new RawProperty("@CacheTtl", annotation.value(), method.toString()));
    if (!written.text().contains("#")) {
      return new Fixed(settings.durations().ttl(written));
    }
    String expression = written.text().replaceAll("(?s)^#\\{(.*)}$", "$1");
    return new Computed(
        method.expression(expression, CacheTtl.class, true, beans),
        settings.durations(),
        new FailureLog(
            "A result was not cached, because @CacheTtl on " + method + " gave no TTL",
            System::nanoTime));
  }

  /** A duration or a tier. */
  record Fixed(Ttl ttl) implements MethodTtl {
    @Override
    public Ttl ttlOf(ExpressionRoot call, @Nullable Object result, Ttl usual) {
      return ttl;
    }
  }

  /** An expression. */
  record Computed(MethodExpression expression, DurationParser durations, FailureLog log)
      implements MethodTtl {
    @Override
    public Ttl ttlOf(ExpressionRoot call, @Nullable Object result, Ttl usual) {
      try {
        Object value = result == null ? null : expression.evaluate(call, result);
        return value == null ? usual : toTtl(value);
      } catch (RuntimeException e) {
        log.report(e);
        return Ttl.ZERO;
      }
    }

    private Ttl toTtl(Object value) {
      if (value instanceof Ttl ttl) {
        return ttl;
      } else if (value instanceof String text) {
        return durations.ttl(new RawProperty("@CacheTtl", text, "an expression's value"));
      }
      Duration length =
          value instanceof Duration given
              ? given
              : Duration.between(Instant.now(), toInstant(value));
      return length.isNegative() ? Ttl.ZERO : Ttl.of(length);
    }

    @SuppressWarnings("JavaUtilDate") // Token libraries still use it.
    private static Instant toInstant(Object value) {
      if (value instanceof Date date) {
        return Instant.ofEpochMilli(date.getTime());
      } else if (value instanceof Instant
          || value instanceof OffsetDateTime
          || value instanceof ZonedDateTime) {
        return Instant.from((java.time.temporal.Temporal) value);
      }
      throw new IllegalArgumentException(
          "A "
              + value.getClass().getName()
              + " has no unit or zone. Yield a Duration or an Instant.");
    }
  }
}
