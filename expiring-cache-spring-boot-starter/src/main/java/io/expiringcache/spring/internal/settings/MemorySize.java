package io.expiringcache.spring.internal.settings;

import io.expiringcache.spring.internal.settings.declared.Setting;
import io.expiringcache.spring.internal.settings.declared.SettingValues;
import io.expiringcache.spring.internal.settings.declared.ValueType;
import io.expiringcache.spring.internal.settings.diagnostics.SettingProblems;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.springframework.util.unit.DataSize;

/** Reads amounts of memory. */
public final class MemorySize {
  /** Stands for no limit. */
  public static final long NONE = Long.MAX_VALUE;

  public static final ValueType<Long> TYPE =
      ValueType.<Long>of(String.class, MemorySize::limit)
          .shownAs(bytes -> bytes == NONE ? "none" : bytes);

  private static final Pattern SIZE =
      Pattern.compile("(?i)" + Decimals.NUMBER + " ?(?:([kmgt])i?b?|b)");
  private static final Pattern PERCENT = Pattern.compile(Decimals.NUMBER + " ?%");
  private static final long SMALLEST = 1024;

  private MemorySize() {}

  /** Reads a size, a percentage of the largest heap, or none. */
  public static long limit(RawProperty written) {
    if (written.isNone() || written.is("unbounded") || written.is("unlimited")) {
      return NONE;
    }
    Matcher percent = PERCENT.matcher(written.text());
    long bytes = percent.matches() ? partOfHeap(percent.group(1)) : bytesOf(written);
    if (bytes < SMALLEST || bytes == NONE) {
      throw written.refuse(
          "it is neither a size of at least 1KB with its unit, nor a part of the heap below 100%",
          "Write a size such as 256MB, a part of the largest heap such as 20%, or none.");
    }
    return bytes;
  }

  /** Returns 0 for the whole heap or more. */
  private static long partOfHeap(String percent) {
    double share = Double.parseDouble(percent) / 100;
    return share < 1 ? (long) (share * (double) heap()) : 0;
  }

  /** Returns 0 for text that is not a size with a unit. */
  public static long bytesOf(RawProperty written) {
    Matcher size = SIZE.matcher(written.text());
    if (!size.matches()) {
      return 0;
    }
    String prefix = size.group(2) == null ? "" : size.group(2).toUpperCase(Locale.ROOT);
    long unit = DataSize.parse("1" + prefix + "B").toBytes();
    if (unit < DataSize.ofGigabytes(1).toBytes()) {
      Decimals.refuseIfAmbiguous(size.group(1), written);
    }
    return (long) (Double.parseDouble(size.group(1)) * (double) unit);
  }

  public static long heap() {
    return Runtime.getRuntime().maxMemory();
  }

  /** Only a warning, since one file may serve heaps of many sizes. */
  static void warnIfHeapIsTooSmall(
      Setting<Long> setting, SettingValues values, SettingProblems problems) {
    long bytes = values.get(setting);
    if (bytes != NONE && bytes > heap() / 4 * 3) {
      problems.warn(
          "%s is more than three quarters of the largest heap, which is %d MB, so it may not prevent an OutOfMemoryError. Write a part of the heap, such as 20%%."
              .formatted(values.written(setting).orElseThrow().place(), heap() >> 20));
    }
  }
}
