package io.expiringcache.spring.internal.settings.diagnostics;

import io.expiringcache.internal.support.FailureLog;
import io.expiringcache.spring.internal.settings.InvalidSettingException;
import io.expiringcache.spring.internal.settings.Settings;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.commons.logging.LogFactory;

/** Collects what is wrong with the settings, so that one start reports all of it, and each once. */
public final class SettingProblems {
  private final Map<String, InvalidSettingException> errors = new LinkedHashMap<>();
  private final Map<String, InvalidSettingException> ignored = new LinkedHashMap<>();
  private final Set<String> warnings = new LinkedHashSet<>();
  private final Set<String> logged = new LinkedHashSet<>();

  /** A mistake that is {@linkplain RawProperty#tolerated tolerated} becomes a warning. */
  public synchronized void add(InvalidSettingException mistake, boolean tolerated) {
    (tolerated ? ignored : errors).putIfAbsent(mistake.description(), mistake);
    if (tolerated) {
      warn("A setting is ignored. " + mistake.getMessage());
    }
  }

  public synchronized void warn(String message) {
    warnings.add(FailureLog.oneLine(message));
  }

  public synchronized List<InvalidSettingException> errors() {
    return List.copyOf(errors.values());
  }

  synchronized List<InvalidSettingException> ignored() {
    return List.copyOf(ignored.values());
  }

  public void throwErrors() {
    if (!errors().isEmpty()) {
      throw InvalidSettingException.of(errors());
    }
  }

  /** Takes over the tolerated mistakes of a part that was read by itself, and throws the others. */
  public void absorb(SettingProblems part) {
    part.ignored().forEach(mistake -> add(mistake, true));
    part.throwErrors();
  }

  /**
   * Goes on from an earlier reading, whose warnings are not repeated. Throws any new mistake, even
   * a tolerated one: to ignore it would put a weaker value in the place of the running one.
   */
  public synchronized void follow(SettingProblems earlier) {
    List<String> known =
        earlier.ignored().stream().map(InvalidSettingException::description).toList();
    List<InvalidSettingException> fresh =
        ignored.values().stream().filter(each -> !known.contains(each.description())).toList();
    if (!fresh.isEmpty()) {
      throw InvalidSettingException.of(fresh);
    }
    earlier.logged().stream().filter(warnings::contains).forEach(logged::add);
  }

  public synchronized void logWarnings() {
    warnings.stream().filter(logged::add).forEach(LogFactory.getLog(Settings.class)::warn);
  }

  private synchronized List<String> logged() {
    return List.copyOf(logged);
  }
}
