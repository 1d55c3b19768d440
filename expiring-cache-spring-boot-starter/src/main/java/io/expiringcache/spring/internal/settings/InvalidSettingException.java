package io.expiringcache.spring.internal.settings;

import io.expiringcache.internal.support.FailureLog;

/** A setting that stops start-up: what was written, why it is wrong, and what to write instead. */
public final class InvalidSettingException extends RuntimeException {
  private static final long serialVersionUID = 1;

  private final String description;
  private final String fix;

  public InvalidSettingException(String description, String fix) {
    super(FailureLog.oneLine(description + " " + fix));
    this.description = FailureLog.oneLine(description);
    this.fix = FailureLog.oneLine(fix);
  }

  String description() {
    return description;
  }

  String fix() {
    return fix;
  }
}
