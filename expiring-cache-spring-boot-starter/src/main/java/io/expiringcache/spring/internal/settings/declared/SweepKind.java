package io.expiringcache.spring.internal.settings.declared;

/** How a sweep finds expired entries. */
public enum SweepKind {
  DEADLINE,
  SAMPLED
}
