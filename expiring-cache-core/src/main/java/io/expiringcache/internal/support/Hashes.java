package io.expiringcache.internal.support;

/** Scrambles hash codes. */
public final class Hashes {
  private Hashes() {}

  /** Spreads a hash over 64 bits, so that neighbouring ones look unrelated. */
  public static long mix(int hash) {
    long mixed = hash * 0x9E3779B97F4A7C15L;
    return (mixed ^ mixed >>> 32) * 0xD6E8FEB86659FD93L;
  }
}
