package io.expiringcache.spring.internal.adapter;

import io.expiringcache.Ttl;
import io.expiringcache.internal.spi.DeferredWrite;
import io.expiringcache.internal.spi.Load;
import io.expiringcache.internal.spi.Loader;
import io.expiringcache.internal.spi.Tags;
import io.expiringcache.internal.support.Failures;
import io.expiringcache.spring.internal.context.CallerContext;
import io.expiringcache.spring.internal.context.ReactorSupport;
import io.expiringcache.spring.internal.conversion.NullValues;
import io.expiringcache.spring.internal.manager.StaleIfErrorFilter;
import io.expiringcache.spring.internal.transaction.TransactionBuffer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A source of values under a {@link SpringCache}'s rules. What it gives is never null. */
public abstract class SpringLoader implements Loader<Object, Object> {
  protected final SpringCache cache;

  /**
   * If set, loads are private and kept only at its commit: they may have read rows that nobody else
   * can see yet.
   */
  private final @Nullable TransactionBuffer transaction;

  protected SpringLoader(SpringCache cache, @Nullable TransactionBuffer transaction) {
    this.cache = cache;
    this.transaction = transaction;
  }

  /** The values of a source of one key. */
  public static Function<Object, Object> always(@Nullable Object value) {
    Object held = NullValues.toCache(value);
    return key -> held;
  }

  @Override
  public boolean isShared() {
    return transaction == null;
  }

  @Override
  public boolean mayRead(Object key) {
    return transaction == null || !transaction.hides(key);
  }

  @Override
  public final boolean isRefusal(Throwable failure) {
    return Failures.withCauses(failure).anyMatch(StaleIfErrorFilter::isRefusal);
  }

  @Override
  public Ttl ttlOf(Object held, Ttl usual) {
    return cache.ttlOf(held, usual, NullValues.fromCache(held) == null);
  }

  @Override
  public final boolean defer(DeferredWrite save) {
    return transaction != null && transaction.deferFill(save);
  }

  @Override
  public boolean mayWait() {
    return !ReactorSupport.isOnEventLoop();
  }

  @Override
  public final @Nullable Loader<Object, Object> forBackground(Reason reason) {
    Loader<Object, Object> standIn =
        reason == Reason.STALE_IF_SLOW && transaction != null ? null : standIn(reason);
    return standIn == null ? null : new InBackground(this, standIn, callerContext());
  }

  /** Returns what loads on another thread, of which no rule is used, or null if nothing may. */
  protected @Nullable Loader<Object, Object> standIn(Reason reason) {
    return this;
  }

  protected CallerContext callerContext() {
    return cache.captureContext();
  }

  /** It has the caller's context and rules, but not its transaction. */
  private record InBackground(
      SpringLoader rules, Loader<Object, Object> standIn, CallerContext context)
      implements Loader<Object, Object> {
    @Override
    public void load(Load<Object, Object> load) throws Throwable {
      standIn.load(load);
    }

    @Override
    public Source source() {
      return rules.source();
    }

    @Override
    public boolean accepts(Object held) {
      return rules.accepts(held);
    }

    @Override
    public Ttl ttlOf(Object held, Ttl usual) {
      return rules.ttlOf(held, usual);
    }

    @Override
    public @Nullable Tags tagsOf(Object held) {
      return rules.tagsOf(held);
    }

    @Override
    public Runnable decorate(Runnable task) {
      return context.around(task);
    }
  }
}
