package io.expiringcache.internal.sizing;

import static io.expiringcache.internal.sizing.HeapLayout.array;
import static io.expiringcache.internal.sizing.HeapLayout.object;
import static io.expiringcache.internal.sizing.HeapLayout.string;

import io.expiringcache.internal.sizing.ClassPlan.Contents;
import java.io.ByteArrayOutputStream;
import java.io.File;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.net.URI;
import java.net.URL;
import java.nio.Buffer;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.time.OffsetTime;
import java.time.ZonedDateTime;
import java.util.BitSet;
import java.util.Calendar;
import java.util.Collection;
import java.util.Date;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/** What the JDK's classes hold. Their fields are closed, so their public methods are asked. */
final class JdkContents {
  private static final Map<Class<?>, Contents> KNOWN = new LinkedHashMap<>();
  private static final long TIME = HeapLayout.instance(LocalTime.class);
  private static final long DATE_AND_TIME = HeapLayout.instance(LocalDate.class) + TIME;
  private static final long DATE_TIME = HeapLayout.instance(LocalDateTime.class) + DATE_AND_TIME;
  private static final long BIG_INTEGER = HeapLayout.instance(BigInteger.class);

  static {
    hides(BigInteger.class, JdkContents::digits);
    hides(BigDecimal.class, JdkContents::digits);
    hides(StringBuilder.class, text -> array(text.capacity(), 2));
    hides(StringBuffer.class, text -> array(text.capacity(), 2));
    hides(BitSet.class, bits -> array(bits.size() / Long.SIZE, Long.BYTES));
    hides(ByteArrayOutputStream.class, bytes -> array(bytes.size() * 3L / 2, 1));
    hides(AtomicIntegerArray.class, numbers -> array(numbers.length(), Integer.BYTES));
    hides(AtomicLongArray.class, numbers -> array(numbers.length(), Long.BYTES));
    hides(LocalDateTime.class, time -> DATE_AND_TIME);
    hides(OffsetDateTime.class, time -> DATE_TIME);
    hides(ZonedDateTime.class, time -> DATE_TIME);
    hides(OffsetTime.class, time -> TIME);
    // Its fields in three arrays, and a date.
    hides(Calendar.class, calendar -> 2 * array(17, Integer.BYTES) + array(17, 1) + object(2, 72));
    // The whole text, and its parts again.
    hides(URI.class, uri -> 2 * string(uri.toString()) + 4 * string(""));
    hides(URL.class, url -> 2 * string(url.getFile()) + 3 * string(""));
    hides(File.class, file -> string(file.getPath()));
    hides(Path.class, path -> string(path.toString()));
    holds(Optional.class, optional -> ((Optional<?>) optional).orElse(null));
    holds(AtomicReference.class, reference -> ((AtomicReference<?>) reference).get());
    holds(CompletableFuture.class, JdkContents::resultOf);
    KNOWN.put(Buffer.class, (buffer, walk) -> bytesOf((Buffer) buffer, walk));
    KNOWN.put(Map.Entry.class, JdkContents::pair);
  }

  private JdkContents() {}

  /**
   * Returns null if there is nothing more to count.
   *
   * @param base the type itself, or else the nearest of the JDK's classes that it extends
   */
  static @Nullable Contents of(Class<?> type, Class<?> base) {
    if (Collection.class.isAssignableFrom(base) || Map.class.isAssignableFrom(base)) {
      return JdkCollections.of(type, base);
    }
    for (Map.Entry<Class<?>, Contents> known : KNOWN.entrySet()) {
      // A subclass of the application's could do anything in the methods that would be called.
      if (known.getKey().isAssignableFrom(base) && type == base) {
        return known.getValue();
      }
    }
    // Images and XML documents, for example. The closed classes of java.base are mostly small.
    if (type == base
        && base.getModule() != Object.class.getModule()
        && !Date.class.isAssignableFrom(base)) {
      ClassPlan.warnOfClosed(type);
    }
    return null;
  }

  private static <T> void hides(Class<T> type, ToLongFunction<T> bytes) {
    KNOWN.put(type, (ClassPlan.Flat) object -> bytes.applyAsLong(type.cast(object)));
  }

  private static <T> void holds(Class<T> type, Function<T, @Nullable Object> part) {
    KNOWN.put(
        type,
        (object, walk) -> {
          walk.follow(part.apply(type.cast(object)));
          return 0;
        });
  }

  private static long digits(BigInteger number) {
    return array(number.bitLength() / Integer.SIZE + 1, Integer.BYTES);
  }

  /** One that fits a long is held as one. */
  private static long digits(BigDecimal number) {
    BigInteger unscaled = number.unscaledValue();
    return unscaled.bitLength() < Long.SIZE ? 0 : BIG_INTEGER + digits(unscaled);
  }

  private static @Nullable Object resultOf(CompletableFuture<?> stage) {
    // A minimal stage answers no questions, but its copy does.
    CompletableFuture<?> future = stage.toCompletableFuture();
    return future.isDone() && !future.isCompletedExceptionally() ? future.join() : null;
  }

  /** A direct buffer's memory is outside the heap, but it is held just the same. */
  private static long bytesOf(Buffer buffer, ObjectSizer walk) {
    if (!buffer.hasArray()) {
      return array(buffer.capacity(), buffer instanceof ByteBuffer ? 1 : Float.BYTES);
    }
    walk.follow(buffer.array());
    return 0;
  }

  private static long pair(Object entry, ObjectSizer walk) {
    walk.follow(((Map.Entry<?, ?>) entry).getKey());
    walk.follow(((Map.Entry<?, ?>) entry).getValue());
    return 0;
  }
}
