package io.expiringcache.spring.internal.settings;

import io.expiringcache.internal.support.FailureLog;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** A setting that stops start-up: what was written, why it is wrong, and what to write instead. */
public final class InvalidSettingException extends RuntimeException {
  private static final long serialVersionUID = 1;

  private final String description;
  private final String fix;

  public InvalidSettingException(String description, String fix) {
    this(
        FailureLog.oneLine(description + " " + fix),
        FailureLog.oneLine(description),
        FailureLog.oneLine(fix));
  }

  private InvalidSettingException(String message, String description, String fix) {
    super(message);
    this.description = description;
    this.fix = fix;
  }

  /** Joins several into one report, in which each fix has the number of its mistake. */
  public static InvalidSettingException of(List<InvalidSettingException> all) {
    if (all.size() == 1) {
      return all.get(0);
    }
    String count = all.size() + " settings are wrong:";
    return new InvalidSettingException(
        count + " " + numbered(all, each -> each.description + " " + each.fix, " "),
        count
            + System.lineSeparator()
            + numbered(all, each -> each.description, System.lineSeparator()),
        numbered(all, each -> each.fix, System.lineSeparator()));
  }

  private static String numbered(
      List<InvalidSettingException> all,
      Function<InvalidSettingException, String> part,
      String between) {
    return IntStream.range(0, all.size())
        .mapToObj(index -> "(" + (index + 1) + ") " + part.apply(all.get(index)))
        .collect(Collectors.joining(between));
  }

  public String description() {
    return description;
  }

  String fix() {
    return fix;
  }
}
