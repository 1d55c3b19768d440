package io.expiringcache.spring.internal.plan;

import io.expiringcache.internal.spi.Loader;
import io.expiringcache.spring.internal.returntype.ReturnType;
import io.expiringcache.spring.internal.returntype.ReturnTypes;
import io.expiringcache.spring.internal.transaction.TagInvalidator;
import java.lang.reflect.Modifier;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.interceptor.CacheAspectSupport;
import org.springframework.core.KotlinDetector;
import org.springframework.util.ObjectUtils;

/** What every call of an annotated method does, worked out once by {@link PlanCompiler}. */
public final class MethodPlan {
  private final AnnotatedMethod method;
  private final CacheAspectSupport interceptor;
  private final Operation[] operations;
  private final ReturnType returnType;
  private final ResultRules results;
  private final @Nullable CacheableAllOperation readAll;
  private final @Nullable Supplier<TagInvalidator> allCaches;
  private final BackgroundPolicy background;
  private final Loader.Source source;

  /** A bit for each step that has an operation. */
  private final int steps;

  private final boolean sync;
  private final boolean onlyReads;
  private final boolean mayHideAsync;
  private final boolean varargs;
  private final boolean kotlin;
  private final boolean suspends;

  MethodPlan(
      AnnotatedMethod method,
      CacheAspectSupport interceptor,
      List<Operation> operations,
      ResultRules results,
      @Nullable CacheableAllOperation readAll,
      @Nullable Supplier<TagInvalidator> allCaches) {
    this.method = method;
    this.interceptor = interceptor;
    this.operations = operations.toArray(Operation[]::new);
    this.returnType = results.returnType();
    this.results = results;
    this.readAll = readAll;
    this.allCaches = allCaches;
    this.background = new BackgroundPolicy(method);
    this.source = new Loader.Source(method.method(), true, results.tags() != null);
    this.steps = operations.stream().mapToInt(each -> bit(each.step())).reduce(0, (a, b) -> a | b);
    this.sync = operations.stream().anyMatch(each -> each.step() == Step.READ && each.isSync());
    this.onlyReads = readAll == null && steps == bit(Step.READ);
    // Primitives count as final. Asynchronous classes that are final have their own return type.
    this.mayHideAsync = !Modifier.isFinal(method.called().getReturnType().getModifiers());
    this.varargs = method.called().isVarArgs();
    this.kotlin = KotlinDetector.isKotlinType(method.method().getDeclaringClass());
    this.suspends = KotlinDetector.isSuspendingFunction(method.called());
  }

  /** Resolves the caches of one call, and returns its first operation, or null if it has none. */
  public @Nullable OperationCall bind(Object target, Object[] arguments) {
    Object[] spread = varargs ? spread(arguments) : arguments;
    OperationCall first = null;
    OperationCall last = null;
    for (Operation operation : operations) {
      OperationCall call =
          new OperationCall(
              this,
              operation,
              target,
              varargs && operation.spreadsArguments() ? spread : arguments);
      call.resolveCaches();
      if (last == null) {
        first = call;
      } else {
        last.next = call;
      }
      last = call;
    }
    if (sync && first != null && (operations.length > 1 || !hasOneCacheAndNoUnless(first))) {
      checkSync(first);
    }
    return first;
  }

  private static Object[] spread(Object[] arguments) {
    int fixed = arguments.length - 1;
    Object[] rest = ObjectUtils.toObjectArray(arguments[fixed]);
    Object[] all = new Object[fixed + rest.length];
    System.arraycopy(arguments, 0, all, 0, fixed);
    System.arraycopy(rest, 0, all, fixed, rest.length);
    return all;
  }

  private static boolean hasOneCacheAndNoUnless(OperationCall read) {
    return read.getCaches().size() == 1 && read.operation().expressions().unless() == null;
  }

  /** Spring's limits on sync, in the words that its users know. Our annotations do not count. */
  private void checkSync(OperationCall first) {
    List<Operation> springs = Stream.of(operations).filter(each -> each.bulk() == null).toList();
    String problem;
    if (springs.stream().anyMatch(each -> each.step() != Step.READ)) {
      problem = "A sync=true operation cannot be combined with other cache operations";
    } else if (springs.size() > 1) {
      problem = "Only one sync=true operation is allowed";
    } else if (first.getCaches().size() > 1) {
      problem = "A sync=true operation is restricted to a single cache";
    } else if (!hasOneCacheAndNoUnless(first)) {
      problem = "A sync=true operation does not support the unless attribute";
    } else {
      return;
    }
    Object place = springs.size() > 1 ? first.getMethod() : first.getOperation();
    throw new IllegalStateException(problem + " on '" + place + "'");
  }

  public AnnotatedMethod method() {
    return method;
  }

  /** The advice that serves it, whose place in the proxy's chain a background load takes. */
  public CacheAspectSupport interceptor() {
    return interceptor;
  }

  public ReturnType returnType() {
    return returnType;
  }

  public ResultRules results() {
    return results;
  }

  /** Set for a {@link CacheableAll} method, which has no other operation. */
  public @Nullable CacheableAllOperation readAll() {
    return readAll;
  }

  /**
   * Returns null unless an operation invalidates tags in all caches. It follows the transaction.
   */
  public @Nullable TagInvalidator allCaches() {
    return allCaches == null ? null : allCaches.get();
  }

  public BackgroundPolicy background() {
    return background;
  }

  public Loader.Source source() {
    return source;
  }

  public boolean has(Step step) {
    return (steps & bit(step)) != 0;
  }

  @SuppressWarnings("EnumOrdinal") // It is never stored.
  private static int bit(Step step) {
    return 1 << step.ordinal();
  }

  /** The kind of result that a method has returned, if it declares one that blocks. */
  public ReturnType typeOf(@Nullable Object returned) {
    return mayHideAsync ? ReturnTypes.ofResult(returned) : ReturnTypes.PLAIN;
  }

  /** Whether a call may save anything, and so must know what its method was given. */
  public boolean saves() {
    return has(Step.READ) || has(Step.PUT);
  }

  public boolean isSync() {
    return sync;
  }

  /** Whether a hit is the end of a call. */
  public boolean onlyReads() {
    return onlyReads;
  }

  /** False if the application has switched the fast path off. */
  public boolean takesShortCuts() {
    return method.compiles();
  }

  /** Whether anything is done with the value of a call. */
  public boolean needsValue() {
    return saves()
        || Stream.of(operations)
            .anyMatch(each -> each.bulk() != null ? each.bulk().readsResult() : readsResult(each));
  }

  private static boolean readsResult(Operation evict) {
    return (evict.declared().getKey() + evict.declared().getCondition()).contains("#result");
  }

  boolean isKotlin() {
    return kotlin || suspends;
  }

  boolean suspends() {
    return suspends;
  }
}
