package io.expiringcache.spring.internal.annotation;

import java.lang.annotation.Annotation;
import java.lang.reflect.Method;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.context.expression.MethodBasedEvaluationContext;
import org.springframework.expression.ParseException;
import org.springframework.expression.spel.SpelNode;
import org.springframework.expression.spel.ast.VariableReference;
import org.springframework.expression.spel.standard.SpelExpression;
import org.springframework.expression.spel.standard.SpelExpressionParser;

/** An expression over a method's parameters and result. */
record MethodExpression(SpelExpression expression, Method method) {

  /** Refuses an unknown variable, which would silently be null. */
  static MethodExpression parse(
      String text,
      AnnotatedMethod owner,
      Class<? extends Annotation> annotation,
      boolean hasResult) {
    SpelExpression expression;
    try {
      expression = new SpelExpressionParser().parseRaw(text);
    } catch (ParseException | IllegalArgumentException | IllegalStateException e) {
      throw owner.misuse(
          annotation,
          "'" + text + "' is not an expression (" + e.getMessage() + ")",
          "Correct the expression.");
    }
    variables(expression.getAST())
        .filter(
            name ->
                !name.equals("this")
                    && !(hasResult && name.equals("result"))
                    && owner.parameterIndex(name) < 0)
        .findFirst()
        .ifPresent(
            name -> {
              throw owner.misuse(
                  annotation,
                  "#" + name + " is not known in '" + text + "'",
                  "Use a parameter's name (compiled with -parameters), #p0, or after the call #result.");
            });
    return new MethodExpression(expression, owner.method());
  }

  private static Stream<String> variables(SpelNode node) {
    return node instanceof VariableReference
        ? Stream.of(node.toStringAST().substring(1))
        : IntStream.range(0, node.getChildCount())
            .mapToObj(node::getChild)
            .flatMap(MethodExpression::variables);
  }

  @Nullable Object evaluate(Object[] arguments, @Nullable Object result) {
    var context =
        new MethodBasedEvaluationContext(
            method.getName(), method, arguments, AnnotatedMethod.PARAMETER_NAMES);
    context.setVariable("result", result);
    return expression.getValue(context);
  }
}
