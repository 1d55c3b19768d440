package io.expiringcache.stores.internal.redis;

import io.expiringcache.internal.spi.Store;
import io.expiringcache.internal.spi.Tags;
import io.expiringcache.internal.support.Threads;
import io.expiringcache.stores.internal.Callbacks;
import io.expiringcache.stores.internal.redis.broadcast.Inbox;
import io.expiringcache.stores.internal.redis.broadcast.InvalidationCommands;
import io.expiringcache.stores.internal.redis.broadcast.Outbox;
import io.expiringcache.stores.internal.redis.clear.Generations;
import io.expiringcache.stores.internal.redis.clear.Reclaimer;
import io.expiringcache.stores.internal.redis.connection.ClientSupplier;
import io.expiringcache.stores.internal.redis.connection.Connections;
import io.expiringcache.stores.internal.redis.connection.Connector;
import io.expiringcache.stores.internal.redis.connection.KeyScan;
import io.expiringcache.stores.internal.redis.connection.LinkState;
import io.expiringcache.stores.internal.redis.connection.LostWriteDetector;
import io.expiringcache.stores.internal.redis.connection.Refusal;
import io.expiringcache.stores.internal.redis.connection.Session;
import io.expiringcache.stores.internal.redis.format.MessageSigner;
import io.expiringcache.stores.internal.redis.format.RedisKeyNames;
import io.expiringcache.stores.internal.redis.tags.TagMarkers;
import io.expiringcache.stores.internal.redis.tags.TagSweeper;
import io.lettuce.core.AbstractRedisClient;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** This node's tie to Redis: it keeps a {@link Session} open, and replaces one that fails. */
public final class RedisLink {
  private static final long BEAT_MILLIS = 500;
  private static final long AFTER_REFUSAL_NANOS = TimeUnit.SECONDS.toNanos(5);
  private static final long DRAIN_NANOS = TimeUnit.SECONDS.toNanos(20);

  public final String node = UUID.randomUUID().toString();
  public final RedisKeyNames names;
  public final MessageSigner signer;
  public final Generations generations;
  public final TagMarkers tags;
  final LostWriteDetector lostWrites = new LostWriteDetector();
  public final LinkState state = new LinkState();
  final Reclaimer reclaimer;
  final TagSweeper sweeper;
  public final Callbacks callbacks = new Callbacks("redis");
  public final Set<Renewable> renewed = ConcurrentHashMap.newKeySet();

  /** Two threads, so that timeouts are still checked while one is blocked in connecting. */
  private final ScheduledExecutorService timers =
      Executors.newScheduledThreadPool(2, Threads.named("redis-timer"));

  /** For what must be done on neither an event loop nor a thread that holds a lock. */
  final ThreadPoolExecutor sender = Threads.pool("redis-sender", 2, 10_000);

  private final Map<String, AttachedCache> caches = new ConcurrentHashMap<>();
  private final Set<Runnable> paused = ConcurrentHashMap.newKeySet();
  private final Set<Session> watched = ConcurrentHashMap.newKeySet();
  private final Heartbeat heartbeat = new Heartbeat(this);
  private final AtomicInteger failedAttempts = new AtomicInteger();
  private final AtomicBoolean closed = new AtomicBoolean();
  private final Object beating = new Object();
  private final Inbox inbox;

  /**
   * For tag invalidations from all caches: of those that hold values, and of those that only
   * broadcast.
   */
  private final Outbox storeWide;

  private final Outbox broadcastWide;
  private final ClientSupplier clients;
  private final Connector connector;
  private final SessionRecovery recovery;
  private final Duration timeout;
  private volatile @Nullable Session session;
  private volatile boolean holdsValues;
  private volatile boolean disconnected;
  private volatile long nextAttempt = System.nanoTime();

  /** A cache that uses the link. */
  public interface AttachedCache extends Inbox.Receiver {
    Outbox outbox();

    boolean holdsValues();

    /** Counts that this node has cleared every cache in Redis. */
    void notePurge();
  }

  /** A lease in Redis, which each heartbeat extends. */
  public interface Renewable {
    /** Returns false once it is not worth renewing. */
    boolean renew(Session session);
  }

  @SuppressWarnings("FutureReturnValueIgnored") // The tasks end with their timers.
  public RedisLink(
      Supplier<? extends AbstractRedisClient> client,
      RedisKeyNames names,
      MessageSigner signer,
      Duration timeout) {
    this.names = names;
    this.signer = signer;
    this.timeout = timeout;
    this.generations = new Generations(names, node, this::notePurge);
    this.reclaimer = new Reclaimer(names, node, generations, this::pauseUnlessClosing);
    this.tags = new TagMarkers(names, node);
    this.sweeper = new TagSweeper(names, node, tags, page -> after(KeyScan.PAUSE_NANOS, page));
    this.inbox = new Inbox(node, generations, tags);
    this.storeWide = newOutbox(Generations.ALL, true, () -> {});
    this.broadcastWide = newOutbox(Generations.ALL, false, () -> {});
    this.clients = new ClientSupplier(client);
    this.connector =
        new Connector(() -> new Connections(clients.get(), names, node, inbox::accept), timeout);
    this.recovery = new SessionRecovery(this, heartbeat, timeout);
    long tick = Math.max(1, Math.min(25, timeout.toMillis() / 5));
    timers.scheduleWithFixedDelay(this::checkTimeouts, tick, tick, TimeUnit.MILLISECONDS);
    beat();
    timers.scheduleWithFixedDelay(this::beat, BEAT_MILLIS, BEAT_MILLIS, TimeUnit.MILLISECONDS);
  }

  public Optional<String> problem() {
    return state.problem(session);
  }

  /** The commands that the server has refused, and that the store does without. */
  public Set<String> refusedCommands() {
    Session current = session;
    Set<String> refused = new TreeSet<>();
    if (current != null && current.connections.refusesInfo()) {
      refused.add("INFO");
    }
    if (current != null && current.refusesScan()) {
      refused.add("SCAN");
    }
    return refused;
  }

  /** Invalidates tags from every cache of the application, on every node. */
  public Store.Change removeByTags(Tags invalidated, boolean fromValues) {
    return () ->
        callbacks.replyAfter(
            (fromValues ? storeWide : broadcastWide).removeByTags(invalidated), () -> {});
  }

  /**
   * A cache reads from Redis again as soon as its outbox has resumed. So the outboxes for all
   * caches are listed before it, and have replayed their tag invalidations by then.
   */
  private Stream<Outbox> outboxes() {
    return Stream.concat(
        Stream.of(storeWide, broadcastWide), caches.values().stream().map(AttachedCache::outbox));
  }

  /** An application that only broadcasts has no use for generations. */
  boolean holdsValues() {
    return holdsValues;
  }

  public Outbox newOutbox(String cache, boolean ofValues, Runnable onFailure) {
    InvalidationCommands commands =
        new InvalidationCommands(
            names, node, signer, generations, reclaimer, tags, cache, ofValues);
    return new Outbox(commands, lostWrites, state, sender, onFailure);
  }

  public synchronized void attach(String name, AttachedCache cache) {
    if (caches.putIfAbsent(name, cache) != null) {
      throw new IllegalStateException("The Redis store already has a cache named '" + name + "'");
    }
    inbox.attach(name, cache);
    if (cache.holdsValues()) {
      prepareForValues();
    }
    Optional.ofNullable(session).ifPresent(cache.outbox()::resume);
  }

  /** Reads the generations now, so that a cache that is built on first use need not block. */
  public synchronized void prepareForValues() {
    holdsValues = true;
    Optional.ofNullable(session).ifPresent(this::learnGenerations);
  }

  /** Blocks until the generations are first known, since no entry can be judged without them. */
  private void learnGenerations(Session current) {
    try {
      if (holdsValues && !generations.areKnown() && current.isOpen()) {
        heartbeat
            .probe(current)
            .thenCompose(done -> tags.update(current))
            .thenCompose(done -> generations.update(current))
            .join();
      }
    } catch (CompletionException e) {
      current.fail(e);
    }
  }

  /** Waits only briefly, since one cache's slow listener must not hold up recovery. */
  void dropMemory(String reason) {
    CompletableFuture<?> dropped = inbox.dropAll(reason);
    awaitUpTo(TimeUnit.SECONDS.toNanos(1), dropped::isDone);
  }

  private void notePurge(String reason) {
    state.warn("All of this application's caches in Redis were cleared, because " + reason + ".");
    caches.values().forEach(AttachedCache::notePurge);
  }

  /** Runs a task after a pause, or at closing if that is sooner. Returns false if it is closed. */
  @SuppressWarnings("FutureReturnValueIgnored") // The task reports through its own future.
  public boolean after(long nanos, Runnable task) {
    Runnable once =
        () -> {
          if (paused.remove(task)) {
            task.run();
          }
        };
    paused.add(task);
    try {
      timers.schedule(once, nanos, TimeUnit.NANOSECONDS);
      return true;
    } catch (RejectedExecutionException e) {
      return !paused.remove(task);
    }
  }

  private void pauseUnlessClosing(Runnable task, long nanos) {
    if (state.isClosing() || !after(nanos, task)) {
      task.run();
    }
  }

  private void checkTimeouts() {
    watched.forEach(Session::check);
    watched.removeIf(Session::hasSettled);
  }

  private void beat() {
    synchronized (beating) {
      beatOrRecover();
    }
  }

  private void beatOrRecover() {
    Session current = session;
    try {
      if (current != null && current.isOpen()) {
        heartbeat.beat(current);
        recovery.closeReplaced();
        connector.dropLate();
        return;
      } else if (current != null) {
        report(current.failure());
        recovery.noteOutage();
        session = null;
      }
      recovery.closeIfBroken();
      if (watched.isEmpty() && !disconnected && System.nanoTime() - nextAttempt >= 0) {
        recover();
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    } catch (ExecutionException | TimeoutException | RuntimeException e) {
      Throwable failure =
          e instanceof ExecutionException && e.getCause() != null ? e.getCause() : e;
      report(failure);
      failedAttempts.incrementAndGet();
      if (Refusal.in(failure, "") != null) {
        nextAttempt = System.nanoTime() + AFTER_REFUSAL_NANOS;
      }
    }
  }

  private void report(Throwable failure) {
    if (!state.isClosing()) {
      state.noteFailure(failure);
    }
  }

  private void recover() throws InterruptedException, ExecutionException, TimeoutException {
    Session fresh = new Session(connector.connect(), timeout, sender);
    watched.add(fresh);
    try {
      recovery.prepare(fresh);
    } catch (InterruptedException | ExecutionException | RuntimeException e) {
      fresh.fail(e);
      fresh.connections.subscription.close();
      throw e;
    }
    synchronized (this) {
      learnGenerations(fresh);
      outboxes().forEach(outbox -> outbox.resume(fresh));
      session = fresh;
    }
    fresh.expectHeartbeats();
    state.noteRecovery();
  }

  /**
   * Delivers what is queued, and stops using the client. Later invalidations wait for {@link
   * #reconnect} or {@link #close}.
   */
  public void disconnect() {
    state.noteClosing(true);
    drain();
    disconnected = true;
    endSessions();
  }

  /**
   * Makes one attempt to connect before it returns. Recovery empties memory, which would otherwise
   * happen a moment later, and take what the application has cached meanwhile.
   */
  public void reconnect() {
    synchronized (beating) {
      // An attempt that was under way at the disconnect may have succeeded since.
      endSessions();
      awaitUpTo(TimeUnit.SECONDS.toNanos(1) + timeout.toNanos(), watched::isEmpty);
      session = null;
      recovery.noteOutage();
      state.noteClosing(false);
      nextAttempt = System.nanoTime();
      disconnected = false;
      beat();
    }
  }

  private void endSessions() {
    List<Session> ending = List.copyOf(watched);
    ending.forEach(Session::close);
    recovery.close();
    connector.dropLate();
    // Lettuce warns of a connection that is still closing when its client shuts down.
    awaitUpTo(
        TimeUnit.SECONDS.toNanos(1),
        () -> ending.stream().allMatch(each -> each.connections.areClosed()));
  }

  /**
   * Waits for Redis to confirm every invalidation, unless an attempt to connect fails meanwhile.
   */
  private void drain() {
    int failedBefore = failedAttempts.get();
    nextAttempt = System.nanoTime();
    awaitUpTo(
        DRAIN_NANOS,
        () ->
            failedAttempts.get() != failedBefore || (undelivered() == 0 && !reclaimer.isRunning()));
    // What is left are fills, which only spare another node a load.
    awaitUpTo(
        4 * timeout.toNanos(),
        () -> watched.stream().allMatch(each -> each.isIdle() || !each.isOpen()));
  }

  private static void awaitUpTo(long nanos, BooleanSupplier done) {
    long start = System.nanoTime();
    while (!done.getAsBoolean()
        && System.nanoTime() - start < nanos
        && !Thread.currentThread().isInterrupted()) {
      LockSupport.parkNanos(1_000_000);
    }
  }

  private int undelivered() {
    return outboxes().mapToInt(Outbox::undelivered).sum();
  }

  public void close() {
    if (closed.getAndSet(true)) {
      return;
    }
    state.noteClosing(true);
    clients.allowCopy();
    disconnected &= undelivered() == 0;
    drain();
    Threads.interruptAndAwait(timers);
    connector.close();
    endSessions();
    checkTimeouts();
    Threads.finishAndAwait(sender);
    if (undelivered() > 0) {
      LinkState.reportUndelivered(undelivered());
    }
    List.copyOf(paused).stream().filter(paused::remove).forEach(Runnable::run);
    inbox.close();
    callbacks.close();
    clients.close();
  }
}
