package io.expiringcache.spring.internal.settings;

import io.expiringcache.internal.support.FailureLog;

/** A setting that stops start-up: what was written, why it is wrong, and what to write instead. */
public final class InvalidSettingException extends RuntimeException {
  private static final long serialVersionUID = 1;

  private final String description;
  private final String mend;

  public InvalidSettingException(String description, String mend) {
    super(FailureLog.oneLine(description + " " + mend));
    this.description = FailureLog.oneLine(description);
    this.mend = FailureLog.oneLine(mend);
  }

  String description() {
    return description;
  }

  String mend() {
    return mend;
  }
}
