package io.expiringcache.spring.internal.expression;

import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.ToIntFunction;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.context.expression.BeanFactoryResolver;
import org.springframework.core.NativeDetector;
import org.springframework.expression.EvaluationContext;
import org.springframework.expression.TypedValue;
import org.springframework.expression.common.ExpressionUtils;
import org.springframework.expression.spel.CompiledExpression;
import org.springframework.expression.spel.SpelCompilerMode;
import org.springframework.expression.spel.SpelParserConfiguration;
import org.springframework.expression.spel.ast.SpelNodeImpl;
import org.springframework.expression.spel.ast.VariableReference;
import org.springframework.expression.spel.standard.SpelCompiler;
import org.springframework.expression.spel.standard.SpelExpression;
import org.springframework.expression.spel.standard.SpelExpressionParser;
import org.springframework.expression.spel.support.StandardEvaluationContext;
import org.springframework.util.ClassUtils;

/**
 * An expression over a method's parameters and result, parsed once.
 *
 * <p>Once it has run often, one call evaluates a private copy and has Spring compile that. The code
 * serves only calls whose variables have the classes that this call's had, and the interpreter
 * serves the rest. If the code throws, the interpreter has the last word, so the result or the
 * error is always Spring's.
 */
public final class MethodExpression implements CallExpression {
  private static final SpelExpressionParser PARSER =
      new SpelExpressionParser(new SpelParserConfiguration(SpelCompilerMode.OFF, null));

  /**
   * Compiling is tried after so many interpreted calls, and a few more times after as many again.
   */
  private static final int WARM_UP = 100;

  private static final int ATTEMPTS = 4;

  /** The interpreter refuses to join a longer text, but compiled code does not check. */
  private static final int LONGEST_CONCATENATION = 100_000;

  private final SpelExpression interpreted;
  private final Variables variables;
  private final EvaluationContext shared;

  /** Whether it is one variable and no more, whose value needs no evaluating. */
  private final boolean bare;

  private final AtomicInteger interpretedCalls = new AtomicInteger();
  private volatile @Nullable Compiled compiled;

  /**
   * Parses the text, or throws what Spring's parser does.
   *
   * @param parameters gives a parameter's position by any of its names, or -1
   */
  public MethodExpression(
      String text, ToIntFunction<String> parameters, boolean hasResult, BeanFactory beans) {
    this(text, parameters, hasResult, beans, -1, true);
  }

  /**
   * The same, with choices.
   *
   * @param spread the position from which the root has variable arguments one by one, or -1
   */
  public MethodExpression(
      String text,
      ToIntFunction<String> parameters,
      boolean hasResult,
      BeanFactory beans,
      int spread,
      boolean compiles) {
    interpretedCalls.set(compiles ? 0 : WARM_UP * ATTEMPTS);
    interpreted = PARSER.parseRaw(text);
    List<String> used = SyntaxTrees.variables(interpreted.getAST()).distinct().toList();
    variables = new Variables(used, parameters, hasResult, spread);
    bare = interpreted.getAST() instanceof VariableReference && used.size() == 1;
    StandardEvaluationContext context = new StandardEvaluationContext();
    context.setBeanResolver(new BeanFactoryResolver(beans));
    shared = context;
  }

  /** A variable that is neither a parameter nor the result, and so is always null. */
  public Optional<String> unknownVariable() {
    return variables.firstUnknown();
  }

  public boolean readsResult() {
    return variables.includeResult();
  }

  /** Whether it means the same here as in Spring's own context, errors included. */
  public boolean isPortable() {
    return SyntaxTrees.suitsAnyRoot(interpreted.getAST());
  }

  @Override
  public boolean test(ExpressionRoot root, @Nullable Object result) {
    Object value = evaluate(root, result);
    return Boolean.TRUE.equals(
        value instanceof Boolean
            ? value
            : ExpressionUtils.convertTypedValue(shared, new TypedValue(value), Boolean.class));
  }

  @Override
  public @Nullable Object evaluate(ExpressionRoot root, @Nullable Object result) {
    if (bare) {
      return variables.valueAt(0, root.getArgs(), result);
    }
    Compiled code = compiled;
    if (code != null && code.serves(root, result)) {
      try {
        Object value = code.expression.getValue(root, context(root, result));
        if (!(value instanceof String text && text.length() > LONGEST_CONCATENATION)) {
          return value;
        }
      } catch (Throwable failure) {
        // Most often a null on the way, but a class out of the code's reach would fail every time.
        if (failure instanceof LinkageError || failure instanceof ClassCastException) {
          compiled = null;
        }
      }
    } else if (code == null && isTimeToCompile()) {
      return evaluateAndCompile(root, result);
    }
    return interpreted.getValue(context(root, result));
  }

  private ExpressionContext context(ExpressionRoot root, @Nullable Object result) {
    return new ExpressionContext(shared, variables, root, result);
  }

  private boolean isTimeToCompile() {
    return interpretedCalls.get() < WARM_UP * ATTEMPTS
        && interpretedCalls.incrementAndGet() % WARM_UP == 0
        && !NativeDetector.inNativeImage();
  }

  private @Nullable Object evaluateAndCompile(ExpressionRoot root, @Nullable Object result) {
    SpelExpression copy = PARSER.parseRaw(interpreted.getExpressionString());
    Object value = copy.getValue(context(root, result));
    try {
      CompiledExpression code =
          SyntaxTrees.compilesFaithfully(copy.getAST())
              ? SpelCompiler.getCompiler(ClassUtils.getDefaultClassLoader())
                  .compile((SpelNodeImpl) copy.getAST())
              : null;
      compiled = code == null ? null : new Compiled(code, root, result);
    } catch (RuntimeException | LinkageError notCompilable) {
      compiled = null;
    }
    return value;
  }

  private final class Compiled {
    final CompiledExpression expression;
    private final @Nullable Class<?>[] classes = new Class<?>[variables.count()];

    Compiled(CompiledExpression expression, ExpressionRoot root, @Nullable Object result) {
      this.expression = expression;
      for (int i = 0; i < classes.length; i++) {
        classes[i] = classAt(i, root, result);
      }
    }

    boolean serves(ExpressionRoot root, @Nullable Object result) {
      for (int i = 0; i < classes.length; i++) {
        if (classes[i] != classAt(i, root, result)) {
          return false;
        }
      }
      return true;
    }

    private @Nullable Class<?> classAt(int i, ExpressionRoot root, @Nullable Object result) {
      Object value = variables.valueAt(i, root.getArgs(), result);
      return value == null ? null : value.getClass();
    }
  }
}
