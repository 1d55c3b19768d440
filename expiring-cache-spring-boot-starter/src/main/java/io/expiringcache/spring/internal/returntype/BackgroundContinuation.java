package io.expiringcache.spring.internal.returntype;

import kotlin.coroutines.Continuation;
import kotlin.coroutines.CoroutineContext;
import kotlinx.coroutines.Dispatchers;
import kotlinx.coroutines.reactor.ReactorContext;

/**
 * A suspend method's last argument in a background load. Loaded only for such a method.
 *
 * <p>Spring runs the method in that argument's context. The caller's dispatcher would take the load
 * back to the caller's thread, and its Reactor context into the caller's transaction. The rest of
 * the Reactor context still arrives, with the subscriber.
 */
final class BackgroundContinuation implements Continuation<Object> {
  private final CoroutineContext context;

  private BackgroundContinuation(CoroutineContext context) {
    this.context = context;
  }

  static Object of(Object callers) {
    CoroutineContext context = ((Continuation<?>) callers).getContext();
    return new BackgroundContinuation(
        context.minusKey(ReactorContext.Key).plus(Dispatchers.getUnconfined()));
  }

  @Override
  public CoroutineContext getContext() {
    return context;
  }

  @Override
  public void resumeWith(Object result) {
    // Behind the proxy the result comes through a publisher.
  }
}
