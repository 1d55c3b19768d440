package io.expiringcache.internal.sizing;

import java.lang.management.ManagementFactory;
import java.lang.management.PlatformManagedObject;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.Spliterator;

/** How this JVM lays out objects. One that does not say is taken to have HotSpot's defaults. */
public final class HeapLayout {
  /** The bytes of a reference. */
  public static final int REFERENCE =
      isOn("UseCompressedOops", Runtime.getRuntime().maxMemory() < 32L << 30) ? 4 : 8;

  private static final int HEADER =
      isOn("UseCompactObjectHeaders", false)
          ? 8
          : isOn("UseCompressedClassPointers", true) ? 12 : 16;
  private static final int ALIGNMENT = Integer.parseInt(option("ObjectAlignmentInBytes", "8"));
  private static final boolean COMPACT_STRINGS = isOn("CompactStrings", true);
  private static final boolean STREAMS_SHOW_CODING =
      hasSizedStream("a") && !hasSizedStream("\u0100");
  private static final int SHORT_TEXT = 64;
  private static final long STRING = instance(String.class);

  private HeapLayout() {}

  private static boolean isOn(String name, boolean otherwise) {
    return Boolean.parseBoolean(option(name, String.valueOf(otherwise)));
  }

  /** By reflection, since a trimmed runtime may lack the management modules. */
  private static String option(String name, String otherwise) {
    try {
      Class<? extends PlatformManagedObject> type =
          Class.forName("com.sun.management.HotSpotDiagnosticMXBean")
              .asSubclass(PlatformManagedObject.class);
      Object option =
          type.getMethod("getVMOption", String.class)
              .invoke(ManagementFactory.getPlatformMXBean(type), name);
      return (String) option.getClass().getMethod("getValue").invoke(option);
    } catch (ReflectiveOperationException | RuntimeException | LinkageError unknown) {
      return otherwise;
    }
  }

  /** The bytes of one instance, without what it refers to. Listing fields needs no access. */
  public static long instance(Class<?> type) {
    long bytes = 0;
    for (Class<?> each = type; each != null; each = each.getSuperclass()) {
      for (Field field : each.getDeclaredFields()) {
        bytes += Modifier.isStatic(field.getModifiers()) ? 0 : width(field.getType());
      }
    }
    return object(0, bytes);
  }

  static long object(int references, long otherBytes) {
    return aligned(HEADER + (long) references * REFERENCE + otherBytes);
  }

  static long array(long length, int width) {
    return aligned(HEADER + Integer.BYTES + length * width);
  }

  static long references(long length) {
    return array(length, REFERENCE);
  }

  static int width(Class<?> type) {
    if (!type.isPrimitive()) {
      return REFERENCE;
    } else if (type == long.class || type == double.class) {
      return 8;
    } else if (type == int.class || type == float.class) {
      return 4;
    }
    return type == char.class || type == short.class ? 2 : 1;
  }

  static long string(String text) {
    return STRING + array(text.length(), COMPACT_STRINGS && isLatin1(text) ? 1 : 2);
  }

  private static boolean isLatin1(String text) {
    if (text.length() > SHORT_TEXT && STREAMS_SHOW_CODING) {
      return hasSizedStream(text);
    }
    for (int i = 0; i < text.length(); i++) {
      if (text.charAt(i) > 0xFF) {
        return false;
      }
    }
    return true;
  }

  /** Only a string of one byte to a character knows its number of code points without a scan. */
  private static boolean hasSizedStream(String text) {
    return text.codePoints().spliterator().hasCharacteristics(Spliterator.SIZED);
  }

  private static long aligned(long bytes) {
    return (bytes + ALIGNMENT - 1) & -ALIGNMENT;
  }
}
