package io.expiringcache.spring.internal.plan;

import io.expiringcache.internal.spi.Tags;
import io.expiringcache.internal.support.FailureLog;
import io.expiringcache.spring.CacheTags;
import io.expiringcache.spring.internal.expression.ExpressionRoot;
import io.expiringcache.spring.internal.expression.MethodExpression;
import java.lang.annotation.Annotation;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.UUID;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.util.ObjectUtils;

/** The tags that a method's {@link CacheTags} gives to a result. */
public record MethodTags(List<Rule> rules, FailureLog log) {
  private static final Pattern READS_ARGUMENTS =
      Pattern.compile("#(?!result\\b|this\\b)|\\bargs\\b");

  record Rule(MethodExpression expression, boolean readsArguments) {}

  /** Returns null if the method has none. */
  public static @Nullable MethodTags of(AnnotatedMethod method, BeanFactory beans) {
    CacheTags annotation = method.find(CacheTags.class);
    if (annotation == null) {
      return null;
    } else if (annotation.value().length == 0) {
      throw method.misuse(CacheTags.class, "it has no expression", "Give one, or remove it.");
    }
    return new MethodTags(
        Stream.of(annotation.value())
            .map(
                text ->
                    new Rule(
                        parse(text, method, CacheTags.class, true, beans),
                        READS_ARGUMENTS.matcher(text).find()))
            .toList(),
        new FailureLog(
            "A result was not cached, because @CacheTags on " + method + " failed",
            System::nanoTime));
  }

  /** A bare word would be looked up as a property, and fail on every call. */
  static MethodExpression parse(
      String text,
      AnnotatedMethod method,
      Class<? extends Annotation> annotation,
      boolean hasResult,
      BeanFactory beans) {
    if (text.matches("[\\w:-]+") && !List.of("methodName", "args").contains(text)) {
      throw method.misuse(
          annotation,
          text + " is not an expression",
          "Put a fixed tag in single quotes: \"'" + text + "'\".");
    }
    return method.expression(text, annotation, hasResult, beans);
  }

  /** Returns null if an expression fails. */
  @Nullable Tags tagsOf(ExpressionRoot call, @Nullable Object result) {
    List<String> texts = new ArrayList<>();
    for (Rule rule : rules) {
      try {
        collect(rule.expression.evaluate(call, result), texts);
      } catch (RuntimeException e) {
        // Where there is no result, none of its tags can be missing.
        if (result != null || rule.readsArguments) {
          log.report(e);
          return null;
        }
      }
    }
    return Tags.of(texts);
  }

  /**
   * Takes what has one obvious text, such as an id, and no object whose text may be its address.
   */
  static void collect(@Nullable Object value, List<String> texts) {
    if (value instanceof CharSequence || value instanceof Number || value instanceof UUID) {
      texts.add(value.toString());
    } else if (value instanceof Enum<?> constant) {
      texts.add(constant.name());
    } else if (value instanceof Collection<?> members) {
      members.forEach(member -> collect(member, texts));
    } else if (value != null && value.getClass().isArray()) {
      collect(Arrays.asList(ObjectUtils.toObjectArray(value)), texts);
    } else if (value != null) {
      throw new IllegalArgumentException(
          "A tag must be a string or a collection of strings, not a " + value.getClass().getName());
    }
  }
}
