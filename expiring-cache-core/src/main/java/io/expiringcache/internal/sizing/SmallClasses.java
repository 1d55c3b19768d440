package io.expiringcache.internal.sizing;

import static java.util.Objects.requireNonNull;

import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.Map;

/** The JDK's classes that are known to be small, whatever an instance holds. */
final class SmallClasses {
  static final long UNKNOWN = -1;

  /** With the usual bytes of their hidden parts. Subclasses within the JDK count too. */
  private static final Map<String, Integer> LISTED =
      Map.ofEntries(
          Map.entry("java.lang.ref.WeakReference", 0),
          Map.entry("java.lang.StackTraceElement", 0),
          Map.entry("java.lang.Runtime$Version", 100),
          Map.entry("java.net.InetAddress", 100),
          Map.entry("java.net.InetSocketAddress", 150),
          Map.entry("java.nio.ByteOrder", 0),
          Map.entry("java.nio.file.attribute.FileTime", 0),
          Map.entry("java.text.NumberFormat", 800),
          Map.entry("java.text.DateFormat", 2500),
          Map.entry("java.time.format.DateTimeFormatter", 500),
          Map.entry("java.time.zone.ZoneRules", 0),
          Map.entry("java.util.Date", 0),
          Map.entry("java.util.Random", 24),
          Map.entry("java.util.TimeZone", 0),
          Map.entry("java.util.concurrent.CountDownLatch", 32),
          Map.entry("java.util.concurrent.Semaphore", 32),
          Map.entry("java.util.concurrent.atomic.Striped64", 0),
          Map.entry("java.util.concurrent.locks.AbstractOwnableSynchronizer", 0),
          Map.entry("java.util.concurrent.locks.Lock", 32),
          Map.entry("java.util.concurrent.locks.ReadWriteLock", 100),
          Map.entry("java.util.concurrent.locks.StampedLock", 0),
          Map.entry("java.util.logging.Level", 0),
          Map.entry("javax.security.auth.x500.X500Principal", 1000),
          Map.entry("javax.xml.datatype.Duration", 200),
          Map.entry("javax.xml.datatype.XMLGregorianCalendar", 100),
          Map.entry("javax.xml.namespace.QName", 150));

  private SmallClasses() {}

  /**
   * Returns the bytes of an instance's hidden parts, or {@link #UNKNOWN}. Beside those listed, a
   * class is small if its fields can hold only numbers, shared objects, and other small ones.
   */
  static long hiddenBytes(Class<?> type) {
    return hiddenBytes(type, 0);
  }

  private static long hiddenBytes(Class<?> type, int depth) {
    Class<?> listed = Boundaries.supertype(type, LISTED::containsKey);
    if (listed != null) {
      return requireNonNull(LISTED.get(listed.getName()));
    }
    long bytes = 0;
    for (Class<?> each = type; each != null; each = each.getSuperclass()) {
      for (Field field : each.getDeclaredFields()) {
        long part = Modifier.isStatic(field.getModifiers()) ? 0 : bytesIn(field.getType(), depth);
        if (part == UNKNOWN) {
          return UNKNOWN;
        }
        bytes += part;
      }
    }
    return bytes;
  }

  private static long bytesIn(Class<?> declared, int depth) {
    if (declared.isPrimitive() || Boundaries.isShared(declared)) {
      return 0;
    } else if (declared.isArray() || !Modifier.isFinal(declared.getModifiers()) || depth > 3) {
      return UNKNOWN;
    }
    long hidden = hiddenBytes(declared, depth + 1);
    return hidden == UNKNOWN ? UNKNOWN : HeapLayout.instance(declared) + hidden;
  }
}
