package io.expiringcache.spring.internal.settings;

/** How a sweep finds expired entries. */
public enum SweepKind {
  DEADLINE,
  SAMPLED
}
