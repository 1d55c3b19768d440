package io.expiringcache.internal.entry;

/** A place in an eviction queue, which is a ring. Guarded by the write lock. */
public class Link {
  public Link previous = this;
  public Link next = this;

  public final boolean isLinked() {
    return next != this;
  }

  public final void linkBefore(Link successor) {
    previous = successor.previous;
    next = successor;
    previous.next = this;
    successor.previous = this;
  }

  public final void unlink() {
    previous.next = next;
    next.previous = previous;
    previous = this;
    next = this;
  }
}
