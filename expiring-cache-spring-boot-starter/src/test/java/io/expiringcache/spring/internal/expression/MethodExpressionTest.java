package io.expiringcache.spring.internal.expression;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.lang.reflect.Proxy;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.support.DefaultListableBeanFactory;
import org.springframework.expression.spel.CompiledExpression;
import org.springframework.expression.spel.SpelEvaluationException;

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
    MethodExpression expression = warmedUp("#a.next.compiled()", chain);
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
}
