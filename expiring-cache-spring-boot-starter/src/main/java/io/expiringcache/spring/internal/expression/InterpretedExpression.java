package io.expiringcache.spring.internal.expression;

import java.lang.reflect.Constructor;
import java.lang.reflect.Method;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.BeanUtils;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.cache.Cache;
import org.springframework.context.expression.BeanFactoryResolver;
import org.springframework.context.expression.MethodBasedEvaluationContext;
import org.springframework.core.DefaultParameterNameDiscoverer;
import org.springframework.core.ParameterNameDiscoverer;
import org.springframework.expression.Expression;
import org.springframework.expression.spel.standard.SpelExpressionParser;
import org.springframework.expression.spel.support.StandardEvaluationContext;
import org.springframework.util.ClassUtils;
import org.springframework.util.function.SingletonSupplier;

/**
 * An expression that is evaluated exactly as Spring would, with Spring's own context and root. It
 * serves where {@link MethodExpression}'s short cuts are switched off, or could change the meaning.
 */
public final class InterpretedExpression implements CallExpression {
  /** It is not public. An expression can show its class, so no other will do. */
  public static final String ROOT =
      "org.springframework.cache.interceptor.CacheExpressionRootObject";

  private static final Constructor<?> NEW_ROOT =
      ClassUtils.resolveClassName(ROOT, Cache.class.getClassLoader()).getConstructors()[0];
  private static final ParameterNameDiscoverer NAMES = new DefaultParameterNameDiscoverer();
  private static final String RESULT = "result";

  /** Parsed on first use, which is when Spring reports a mistake. */
  private final Supplier<Expression> parsed;

  private final Method implementation;
  private final StandardEvaluationContext shared = new StandardEvaluationContext();

  public InterpretedExpression(String text, Method implementation, BeanFactory beans) {
    this.parsed = SingletonSupplier.of(() -> new SpelExpressionParser().parseRaw(text))::obtain;
    this.implementation = implementation;
    shared.setBeanResolver(new BeanFactoryResolver(beans));
  }

  @Override
  public @Nullable Object evaluate(ExpressionRoot root, @Nullable Object result) {
    return parsed.get().getValue(new Context(root, result, true));
  }

  @Override
  public boolean test(ExpressionRoot root, @Nullable Object result) {
    return test(new Context(root, result, true));
  }

  /** Returns null if the answer depends on the method's result. */
  public @Nullable Boolean testWithoutResult(ExpressionRoot root) {
    try {
      return test(new Context(root, null, false));
    } catch (NeedsResult e) {
      return null;
    }
  }

  private boolean test(Context context) {
    return Boolean.TRUE.equals(parsed.get().getValue(context, Boolean.class));
  }

  private static Object springsRoot(ExpressionRoot root) {
    return BeanUtils.instantiateClass(
        NEW_ROOT,
        root.getCaches(),
        root.getMethod(),
        root.getArgs(),
        root.getTarget(),
        root.getTargetClass());
  }

  private final class Context extends MethodBasedEvaluationContext {
    private final boolean hasResult;

    Context(ExpressionRoot root, @Nullable Object result, boolean hasResult) {
      super(springsRoot(root), implementation, root.getArgs(), NAMES);
      this.hasResult = hasResult;
      shared.applyDelegatesTo(this);
      setVariable(RESULT, result);
    }

    @Override
    public @Nullable Object lookupVariable(String name) {
      if (!hasResult && name.equals(RESULT)) {
        throw new NeedsResult();
      }
      return super.lookupVariable(name);
    }
  }

  private static final class NeedsResult extends RuntimeException {
    private static final long serialVersionUID = 1;

    NeedsResult() {
      super(null, null, false, false);
    }
  }
}
