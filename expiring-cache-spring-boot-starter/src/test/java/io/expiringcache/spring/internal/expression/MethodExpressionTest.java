package io.expiringcache.spring.internal.expression;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import java.io.IOException;
import java.lang.reflect.Proxy;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.beans.factory.support.DefaultListableBeanFactory;
import org.springframework.expression.spel.CompiledExpression;
import org.springframework.expression.spel.SpelEvaluationException;
import org.springframework.expression.spel.standard.SpelExpressionParser;
import org.springframework.expression.spel.support.StandardEvaluationContext;

/** Compiled code is used where it can be, and never changes a result. */
public class MethodExpressionTest {
  /** Tells whether compiled code has called it. */
  public record Probe(Object next) {
    public boolean compiled() {
      return StackWalker.getInstance(StackWalker.Option.RETAIN_CLASS_REFERENCE)
          .walk(
              frames ->
                  frames.anyMatch(
                      frame ->
                          CompiledExpression.class.isAssignableFrom(frame.getDeclaringClass())));
    }
  }

  private static Object evaluate(MethodExpression expression, Object... arguments) {
    ExpressionRoot root =
        (ExpressionRoot)
            Proxy.newProxyInstance(
                ExpressionRoot.class.getClassLoader(),
                new Class<?>[] {ExpressionRoot.class},
                (proxy, method, none) -> arguments);
    return expression.evaluate(root, null);
  }

  private static MethodExpression warmedUp(String text, Object... arguments) {
    MethodExpression expression =
        new MethodExpression(
            text, List.of("a", "b")::indexOf, false, new DefaultListableBeanFactory());
    IntStream.range(0, 200).forEach(call -> evaluate(expression, arguments));
    return expression;
  }

  @Test
  void aBusyExpressionIsCompiledAndFallsBackIfItsCodeFails() {
    Probe chain = new Probe(new Probe(null));
    MethodExpression expression = warmedUp("#a.next.compiled", chain);
    assertThat(evaluate(expression, chain)).isEqualTo(true);
    assertThatThrownBy(() -> evaluate(expression, new Probe(null)))
        .isInstanceOf(SpelEvaluationException.class);
    assertThat(evaluate(expression, chain)).isEqualTo(true);
    assertThatThrownBy(() -> evaluate(expression, new Probe("another type")))
        .isInstanceOf(SpelEvaluationException.class);
    assertThat(evaluate(expression, chain)).isEqualTo(false);
  }

  @Test
  void theTypesThatItWasCompiledForDoNotBendLaterValues() {
    assertThat(evaluate(warmedUp("#a + #b", 1, 2), 1L << 40, 2)).isEqualTo((1L << 40) + 2);
    assertThat(evaluate(warmedUp("#a.next + 1", new Probe(1)), new Probe(1.5))).isEqualTo(2.5);
    assertThat(evaluate(warmedUp("#a.next > 1", new Probe(1)), new Probe(1.5))).isEqualTo(true);
    assertThat(evaluate(warmedUp("#a + ':' + #b", "x", "y"), "x", new int[] {1, 2}))
        .isEqualTo("x:1,2");
  }

  public static class Base {
    public static String kind() {
      return "base";
    }

    public String label(Object value) {
      return "object";
    }

    public String label(CharSequence... values) {
      return "varargs";
    }
  }

  public static class Derived extends Base {
    public static String kind() {
      return "derived";
    }

    public String label(String value) {
      return "closer";
    }

    public String label() {
      return "none";
    }
  }

  /** Each of its properties can be null, or of a subclass. */
  public record Query(Base base, String user, Integer count, Boolean flag, Optional<String> note) {
    public String checked() throws IOException {
      if (user == null) {
        throw new IOException("no user");
      }
      return user;
    }

    public String asserted() {
      if (user == null) {
        throw new AssertionError("no user");
      }
      return user;
    }
  }

  private static final List<Object> VALUES =
      Arrays.asList(
          new Query(new Base(), "ann", 1, true, Optional.of("x")),
          new Query(new Derived(), "", 0, false, Optional.of("")),
          new Query(new Base(), null, null, null, Optional.empty()),
          new Query(null, "b".repeat(100_000), -1, true, null),
          new Probe(Optional.of("x")),
          new Probe(Optional.empty()),
          new Probe(List.of()),
          Optional.of("x"),
          Optional.of(List.of()),
          Optional.empty(),
          Base.class,
          Derived.class,
          "x",
          "y".repeat(100_000),
          1,
          2L,
          null);

  @ParameterizedTest
  @ValueSource(
      strings = {
        "#a.base.label('x')",
        "#a.base.label(#b)",
        "#a.base.label()",
        "#a.base.kind()",
        "#a.kind()",
        "T(io.expiringcache.spring.internal.expression.MethodExpressionTest).describe(#a.user)",
        "#a?.isEmpty()",
        "#a?.empty",
        "#a?.toString()",
        "#a?.length()",
        "#a.note?.isEmpty()",
        "#a.note?.present",
        "#a.next?.isEmpty()",
        "#a.next?.empty",
        "#a?.user?.length()",
        "#a.user?.concat(#a.count.toString())",
        "#a.user + 1",
        "1 + #a.user",
        "#a.user + true",
        "#a.user + (1 + 2)",
        "#a.user + #a.count + #b",
        "#a.user + #a.user",
        "#a.user + #b",
        "#a.count + 1 + #b",
        "#a + ':' + #b",
        "(#a + #b).length()",
        "#a + #b == 'xx'",
        "#a.count > 0",
        "#a.count <= #a.count",
        "#a.count == 1",
        "#a.user != #b",
        "#a.flag and !#a.flag",
        "#a == null or #a.isEmpty()",
        "#a.checked",
        "#a.checked()",
        "#a.asserted()"
      })
  void whateverItWasWarmedUpWithItAgreesWithTheInterpreter(String text) {
    for (Object usual : VALUES) {
      if (interpret(text, usual) instanceof Class) {
        continue;
      }
      for (Object later : VALUES) {
        // Code that has failed is given up, which would hide what it does with the next value.
        if (usual != null && later != null && usual.getClass() == later.getClass()) {
          MethodExpression expression = warmedUp(text, usual, "x");
          assertThat(outcome(() -> evaluate(expression, later, "x")))
              .as("value %d after %d", VALUES.indexOf(later), VALUES.indexOf(usual))
              .isEqualTo(interpret(text, later));
        }
      }
    }
    assertThat(VALUES).anyMatch(value -> !(interpret(text, value) instanceof Class));
  }

  public static String describe(String text) {
    return "string";
  }

  public static String describe(Integer number) {
    return "integer";
  }

  private static Object interpret(String text, Object value) {
    StandardEvaluationContext context = new StandardEvaluationContext();
    context.setVariable("a", value);
    context.setVariable("b", "x");
    return outcome(() -> new SpelExpressionParser().parseRaw(text).getValue(context));
  }

  /** The value, or the class of the failure. */
  private static Object outcome(Supplier<Object> evaluation) {
    try {
      Object value = evaluation.get();
      return value instanceof String text && text.length() > 100 ? text.hashCode() : value;
    } catch (Exception | AssertionError failure) {
      return failure.getClass();
    }
  }

  static Stream<Arguments> commonShapes() {
    Object query = VALUES.get(0);
    return Stream.of(
        arguments("#a.user", query),
        arguments("#a?.user", query),
        arguments("#a.user.toLowerCase()", query),
        arguments("'user:' + #a.user", query),
        arguments("#a + ':' + #b", "x"),
        arguments("#a.startsWith(#b)", "x"),
        arguments("#a > 0", 1),
        arguments("#a == null", query),
        arguments("#a.isEmpty()", new ArrayList<>()),
        arguments("#a == null or #a.isEmpty()", new ArrayList<>()));
  }

  @ParameterizedTest
  @MethodSource("commonShapes")
  void theCommonShapesAreCompiled(String text, Object value) {
    assertThat(warmedUp(text, value, "x")).extracting("compiled").isNotNull();
  }
}
