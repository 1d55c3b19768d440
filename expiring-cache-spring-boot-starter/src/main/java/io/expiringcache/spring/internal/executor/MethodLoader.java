package io.expiringcache.spring.internal.executor;

import static java.util.Objects.requireNonNull;

import io.expiringcache.Ttl;
import io.expiringcache.internal.spi.Load;
import io.expiringcache.internal.spi.Loader;
import io.expiringcache.internal.spi.Tags;
import io.expiringcache.spring.internal.adapter.BoundCache;
import io.expiringcache.spring.internal.adapter.SpringLoader;
import io.expiringcache.spring.internal.context.CallerContext;
import io.expiringcache.spring.internal.expression.ExpressionRoot;
import io.expiringcache.spring.internal.plan.MethodPlan;
import io.expiringcache.spring.internal.plan.OperationCall;
import java.util.stream.Stream;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;

/** An annotated method as the source of one of our caches, for one call. */
abstract class MethodLoader extends SpringLoader {
  private final Call call;
  private final OperationCall operation;

  MethodLoader(Call call, OperationCall operation, BoundCache bound) {
    super(requireNonNull(bound.ours()), bound.transaction());
    this.call = call;
    this.operation = operation;
  }

  @Override
  public final Source source() {
    return call.plan.source();
  }

  @Override
  public final boolean accepts(Object held) {
    return call.plan.results().typeCheck().test(held);
  }

  @Override
  public final Ttl ttlOf(Object held, Ttl usual) {
    return call.plan.results().ttlOf(held, cache, root());
  }

  @Override
  public final @Nullable Tags tagsOf(Object held) {
    return call.plan.results().tagsOf(held, root());
  }

  private ExpressionRoot root() {
    return operation.withArguments(call.invocation.getArguments());
  }

  @Override
  protected final CallerContext callerContext() {
    return call.context(cache);
  }

  @Override
  protected final @Nullable Loader<Object, Object> standIn(Reason reason) {
    MethodPlan plan = call.plan;
    if (reason == Reason.STALE_IF_SLOW && !call.missMayMove()) {
      return null;
    }
    MethodReinvoker reinvoker = new MethodReinvoker(call.invocation, plan);
    Object[] arguments = plan.returnType().argumentsInBackground(call.invocation.getArguments());
    return load ->
        new BackgroundLoad(load, reason, call, this).run(reinvoker, argumentsFor(load, arguments));
  }

  /** The arguments that ask the method for a load's keys, given the caller's. */
  Object[] argumentsFor(Load<Object, Object> load, Object[] callers) {
    return callers;
  }

  /**
   * Finds this loader's operation in another call of its method.
   *
   * @return null unless it means the same entries there
   */
  @SuppressWarnings("ReferenceEquality") // A method can have two equal operations.
  @Nullable OperationCall counterpartIn(OperationCall first) {
    OperationCall other = first;
    while (other != null && other.operation() != operation.operation()) {
      other = other.next();
    }
    return other != null && Stream.of(other.boundCaches()).anyMatch(each -> each.isOurs(cache))
        ? other
        : null;
  }

  /** Serves a load in the background, at the cache's place in that other call. */
  abstract @Nullable Object serve(
      BackgroundLoad load, MethodInvocation invocation, OperationCall first, OperationCall own)
      throws Throwable;
}
