package io.expiringcache.spring.internal.plan;

/** What has been learnt of running one method on another thread than its caller's. */
public final class BackgroundPolicy {
  private final AnnotatedMethod method;
  private final OneWarning warning = new OneWarning();
  private volatile boolean needsCallersThread;

  BackgroundPolicy(AnnotatedMethod method) {
    this.method = method;
  }

  /**
   * Whether a miss may move there. A caller who blocks can take a discarded load over, at no cost
   * unless the method has run. Any other has left its thread, so one discarded load is enough.
   */
  public boolean mayMove(boolean blocking) {
    return blocking ? !needsCallersThread : !warning.wasGiven();
  }

  public void noteDiscarded(String reason, String fix, boolean methodHasRun) {
    if (methodHasRun) {
      needsCallersThread = true;
    }
    warning.log(
        () ->
            "A refresh of "
                + method
                + " was discarded: "
                + reason
                + ". Its entries expire and are loaded as usual. "
                + fix
                + " Or set refresh-after: none and stale-if-slow: none for its cache.");
  }
}
