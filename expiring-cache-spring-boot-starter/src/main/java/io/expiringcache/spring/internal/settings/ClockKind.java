package io.expiringcache.spring.internal.settings;

/** Which clock hits read. */
public enum ClockKind {
  EXACT,
  COARSE
}
