package io.expiringcache.stores.internal.redis.connection;

import io.lettuce.core.RedisCommandExecutionException;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The server's refusal of a command, which unlike an outage will not pass by itself. */
public final class Refusal extends RuntimeException {
  private static final long serialVersionUID = 1L;
  private static final Pattern REFUSES =
      Pattern.compile(
          "NOPERM|CROSSSLOT|ACL failure|unknown (redis |sub)?command|user executing the script can't"
              + "|not allowed|not supported|unsupported",
          Pattern.CASE_INSENSITIVE);
  private static final Pattern NAMES_A_COMMAND =
      Pattern.compile(
          "(?:run the|unknown command) ['`]([a-z|]{1,30})['`]", Pattern.CASE_INSENSITIVE);

  final String command;

  Refusal(String command) {
    super("Redis refuses " + command, null, false, false);
    this.command = command;
  }

  /** Returns null for any other failure. The fallback names the command if the error does not. */
  public static @Nullable Refusal in(Throwable failure, String fallback) {
    for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
      if (cause instanceof Refusal known) {
        return known;
      } else if (cause instanceof RedisCommandExecutionException) {
        return ofError(String.valueOf(cause.getMessage()), fallback);
      }
    }
    return null;
  }

  public static @Nullable Refusal ofError(String error, String fallback) {
    if (!REFUSES.matcher(error).find()) {
      return null;
    }
    Matcher name = NAMES_A_COMMAND.matcher(error);
    return new Refusal(
        name.find() ? name.group(1).toUpperCase(Locale.ROOT).replace('|', ' ') : fallback);
  }
}
