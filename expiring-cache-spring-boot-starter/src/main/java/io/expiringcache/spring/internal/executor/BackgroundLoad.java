package io.expiringcache.spring.internal.executor;

import static java.util.Objects.requireNonNull;

import io.expiringcache.internal.spi.Load;
import io.expiringcache.internal.spi.LoadScope;
import io.expiringcache.internal.spi.Loader;
import io.expiringcache.internal.support.Failures;
import io.expiringcache.internal.support.Futures;
import io.expiringcache.spring.internal.plan.OperationCall;
import io.expiringcache.spring.internal.returntype.ReturnType;
import io.expiringcache.spring.internal.returntype.ReturnTypes;
import io.expiringcache.spring.internal.returntype.Subscriber;
import java.util.Arrays;
import java.util.Iterator;
import java.util.Objects;
import java.util.concurrent.CancellationException;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.support.ScopeNotActiveException;

/**
 * A load on another thread than its caller's: the method, called again as the caller did.
 *
 * <p>The call passes all of the proxy's advice, so an aspect that picks a database runs again. But
 * the value and the exception that count are those at the cache's own place in that chain, and the
 * load ends there. What the outer advice makes of them is for the caller who started it, and is
 * dropped: each caller's own advice is still to come.
 *
 * <p>At that place the operation is also evaluated anew. If it names another cache or key, it
 * depends on something that did not follow to this thread, such as a tenant, and so might the
 * method: the load is discarded before the method runs.
 */
final class BackgroundLoad implements Load<Object, Object> {
  private static final String COPY_CONTEXT =
      "If it reads a thread-local, such as a tenant, copy that in a TaskDecorator bean.";
  private static final Pattern NO_REQUEST =
      Pattern.compile(
          "No thread-bound request|No current ServletRequestAttributes|RequestContextHolder");

  private final Load<Object, Object> load;
  private final Call origin;
  private final MethodLoader loader;

  /** A refresh has no caller whose advice could retry it, so its own advice may. */
  private final boolean isRefresh;

  private volatile boolean reachedCache;

  /** A failure waits for the advice, which may retry. But that may also have left before it. */
  private volatile @Nullable Throwable heldFailure;

  private volatile boolean adviceHasEnded;

  /** What the cache's place has answered, to be repeated to advice that retries. */
  private volatile @Nullable Supplier<@Nullable Object> firstAnswer;

  BackgroundLoad(
      Load<Object, Object> load, Loader.Reason reason, Call origin, MethodLoader loader) {
    this.load = load;
    this.origin = origin;
    this.loader = loader;
    this.isRefresh = reason == Loader.Reason.REFRESH;
  }

  boolean isRefresh() {
    return isRefresh;
  }

  void run(MethodReinvoker reinvoker, Object[] arguments) {
    ReturnType type = origin.plan.returnType();
    try {
      Object outermost = reinvoker.invoke(arguments.clone(), call -> atTheCache(call, arguments));
      type = type.blocks() ? ReturnTypes.ofResult(outermost) : type;
      Subscriber subscriber = Objects.requireNonNullElse(origin.subscriber, Subscriber.NONE);
      boolean isLazy = type.isLazy();
      Futures.whenDone(
          type.collect(outermost, scope(), subscriber.inBackground()),
          (value, failure) -> adviceEnded(failure, isLazy));
    } catch (Throwable failure) {
      adviceEnded(failure, type.isLazy());
    }
  }

  private @Nullable Object atTheCache(MethodInvocation invocation, Object[] sent) throws Throwable {
    Supplier<@Nullable Object> earlier = firstAnswer;
    if (earlier != null) {
      return earlier.get();
    }
    reachedCache = true;
    if (isRefresh) {
      return serve(invocation, sent);
    }
    try {
      Object result = origin.plan.returnType().once(serve(invocation, sent));
      firstAnswer = () -> result;
      return result;
    } catch (Throwable failure) {
      firstAnswer =
          () -> {
            throw Failures.<RuntimeException>rethrow(failure);
          };
      throw failure;
    }
  }

  private @Nullable Object serve(MethodInvocation invocation, Object[] sent) throws Throwable {
    if (!Arrays.deepEquals(sent, invocation.getArguments())) {
      throw discarded(
          "an aspect changed its arguments on the refresh thread",
          "Order that aspect after the cache interceptor.");
    }
    OperationCall first;
    OperationCall own;
    try {
      first = origin.plan.bind(requireNonNull(invocation.getThis()), invocation.getArguments());
      own = loader.counterpartIn(requireNonNull(first));
    } catch (RuntimeException missingContext) {
      first = null;
      own = null;
    }
    if (first == null || own == null) {
      throw discarded(
          "its key, condition or cache is not the same on the refresh thread", COPY_CONTEXT);
    }
    return loader.serve(this, invocation, first, own);
  }

  /** Does nothing to a load that has ended at the cache's place, as most have. */
  private void adviceEnded(@Nullable Throwable failure, boolean isLazy) {
    adviceHasEnded = true;
    Throwable held = heldFailure;
    if (held != null) {
      load.fail(held);
    } else if (!reachedCache && failure != null && isRefresh) {
      load.fail(failure);
    } else if (!reachedCache) {
      discard("an aspect ended the call before it reached the cache", COPY_CONTEXT, false);
    } else if (isLazy) {
      // The advice has cancelled the method's publisher, or never subscribed to it.
      load.discard();
    }
  }

  private RuntimeException discarded(String reason, String fix) {
    discard(reason, fix, false);
    return new CancellationException("The load was discarded");
  }

  private void discard(String reason, String fix, boolean methodHasRun) {
    origin.plan.background().noteDiscarded(reason, fix, methodHasRun);
    load.discard();
  }

  @Override
  public void fail(Throwable failure) {
    if (Failures.withCauses(failure).anyMatch(BackgroundLoad::isForLackOfARequest)) {
      discard(
          "it needs its caller's request or session, which the refresh thread does not have",
          "Pass what it needs as arguments.",
          true);
      return;
    }
    heldFailure = failure;
    if (!isRefresh || adviceHasEnded) {
      load.fail(failure);
    }
  }

  private static boolean isForLackOfARequest(Throwable failure) {
    return failure instanceof ScopeNotActiveException
        || ((failure instanceof IllegalStateException || failure instanceof NullPointerException)
            && NO_REQUEST.matcher(String.valueOf(failure.getMessage())).find());
  }

  @Override
  public void complete(Function<? super Object, ? extends @Nullable Object> values) {
    load.complete(values);
  }

  @Override
  public void skip(Object value) {
    load.skip(value);
  }

  @Override
  public void discard() {
    load.discard();
  }

  @Override
  public Load<Object, Object> nextAttempt() {
    return this;
  }

  @Override
  public LoadScope scope() {
    return load.scope();
  }

  @Override
  public Iterator<Object> iterator() {
    return load.iterator();
  }
}
