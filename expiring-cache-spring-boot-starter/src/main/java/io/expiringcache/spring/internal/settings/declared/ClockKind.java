package io.expiringcache.spring.internal.settings.declared;

/** Which clock hits read. */
public enum ClockKind {
  EXACT,
  COARSE
}
