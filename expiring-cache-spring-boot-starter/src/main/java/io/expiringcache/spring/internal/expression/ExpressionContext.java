package io.expiringcache.spring.internal.expression;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.expression.BeanResolver;
import org.springframework.expression.ConstructorResolver;
import org.springframework.expression.EvaluationContext;
import org.springframework.expression.IndexAccessor;
import org.springframework.expression.MethodResolver;
import org.springframework.expression.OperatorOverloader;
import org.springframework.expression.PropertyAccessor;
import org.springframework.expression.TypeComparator;
import org.springframework.expression.TypeConverter;
import org.springframework.expression.TypeLocator;
import org.springframework.expression.TypedValue;

/**
 * The context of one evaluation. Spring's own fills a map with three names for each argument; this
 * one reads the arguments where they are, and borrows all else from a context that is made once.
 */
final class ExpressionContext implements EvaluationContext {
  private final EvaluationContext shared;
  private final Variables variables;
  private final ExpressionRoot root;
  private final @Nullable Object result;
  private @Nullable Map<String, @Nullable Object> assigned;

  ExpressionContext(
      EvaluationContext shared, Variables variables, ExpressionRoot root, @Nullable Object result) {
    this.shared = shared;
    this.variables = variables;
    this.root = root;
    this.result = result;
  }

  @Override
  public @Nullable Object lookupVariable(String name) {
    return assigned != null && assigned.containsKey(name)
        ? assigned.get(name)
        : variables.valueOf(name, root.getArgs(), result);
  }

  @Override
  public void setVariable(String name, @Nullable Object value) {
    if (assigned == null) {
      assigned = new HashMap<>();
    }
    assigned.put(name, value);
  }

  @Override
  public TypedValue getRootObject() {
    return new TypedValue(root);
  }

  @Override
  public List<PropertyAccessor> getPropertyAccessors() {
    return shared.getPropertyAccessors();
  }

  @Override
  public List<IndexAccessor> getIndexAccessors() {
    return shared.getIndexAccessors();
  }

  @Override
  public List<ConstructorResolver> getConstructorResolvers() {
    return shared.getConstructorResolvers();
  }

  @Override
  public List<MethodResolver> getMethodResolvers() {
    return shared.getMethodResolvers();
  }

  @Override
  public @Nullable BeanResolver getBeanResolver() {
    return shared.getBeanResolver();
  }

  @Override
  public TypeLocator getTypeLocator() {
    return shared.getTypeLocator();
  }

  @Override
  public TypeConverter getTypeConverter() {
    return shared.getTypeConverter();
  }

  @Override
  public TypeComparator getTypeComparator() {
    return shared.getTypeComparator();
  }

  @Override
  public OperatorOverloader getOperatorOverloader() {
    return shared.getOperatorOverloader();
  }
}
