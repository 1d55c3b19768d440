package io.expiringcache.internal.sizing;

import static io.expiringcache.internal.sizing.HeapLayout.array;
import static io.expiringcache.internal.sizing.HeapLayout.object;
import static io.expiringcache.internal.sizing.HeapLayout.string;

import io.expiringcache.internal.sizing.ClassPlan.Contents;
import java.io.ByteArrayOutputStream;
import java.io.File;
import java.io.IOException;
import java.io.OutputStream;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.lang.invoke.SerializedLambda;
import java.lang.ref.SoftReference;
import java.lang.reflect.Method;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.net.URI;
import java.net.URL;
import java.nio.Buffer;
import java.nio.file.Path;
import java.security.Key;
import java.security.cert.Certificate;
import java.security.cert.CertificateEncodingException;
import java.text.MessageFormat;
import java.util.AbstractMap;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Calendar;
import java.util.Collection;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.concurrent.atomic.AtomicMarkableReference;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.concurrent.atomic.AtomicStampedReference;
import java.util.function.Function;
import java.util.function.ToLongFunction;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What the JDK's classes hold. Their fields are closed, so their public methods are asked. */
final class JdkContents {
  private static final Map<Class<?>, Contents> KNOWN = new LinkedHashMap<>();
  private static final long BIG_INTEGER = HeapLayout.instance(BigInteger.class);
  private static final long BUILDER = HeapLayout.instance(StringBuffer.class);

  /** A stack of the usual depth, as the JVM keeps it. */
  private static final long BACKTRACE = 1400;

  static {
    hides(BigInteger.class, JdkContents::digits);
    hides(BigDecimal.class, JdkContents::digits);
    hides(StringBuilder.class, text -> characters(text, text.capacity()));
    hides(StringBuffer.class, text -> characters(text, text.capacity()));
    hides(
        StringWriter.class,
        out -> BUILDER + characters(out.getBuffer(), out.getBuffer().capacity()));
    hides(BitSet.class, bits -> array(bits.size() / Long.SIZE, Long.BYTES));
    hides(AtomicIntegerArray.class, numbers -> array(numbers.length(), Integer.BYTES));
    hides(AtomicLongArray.class, numbers -> array(numbers.length(), Long.BYTES));
    // Its fields in three arrays, and a date.
    hides(Calendar.class, calendar -> 2 * array(17, Integer.BYTES) + array(17, 1) + object(2, 72));
    // The whole text, and its parts again.
    hides(URI.class, uri -> 2 * string(uri.toString()) + 4 * string(""));
    hides(URL.class, url -> 2 * string(url.getFile()) + 3 * string(""));
    hides(File.class, file -> string(file.getPath()));
    hides(Path.class, path -> string(path.toString()));
    // About one node for each character, and a few tables.
    hides(Pattern.class, pattern -> 400 + 40L * pattern.pattern().length());
    hides(MessageFormat.class, format -> 200 + 2 * string(format.toPattern()));
    // The encoded bytes, and their parts again as numbers and names.
    hides(Key.class, key -> 100 + 3L * lengthOf(key.getEncoded()));
    hides(Certificate.class, JdkContents::bytesOf);
    holds(Optional.class, optional -> ((Optional<?>) optional).orElse(null));
    holds(AtomicReference.class, reference -> ((AtomicReference<?>) reference).get());
    holds(AtomicStampedReference.class, pair -> ((AtomicStampedReference<?>) pair).getReference());
    holds(
        AtomicMarkableReference.class, pair -> ((AtomicMarkableReference<?>) pair).getReference());
    holds(SoftReference.class, reference -> ((SoftReference<?>) reference).get());
    holds(CompletableFuture.class, JdkContents::resultOf);
    holds(FutureTask.class, JdkContents::resultOf);
    holds(ByteArrayOutputStream.class, JdkContents::bufferOf);
    KNOWN.put(AtomicReferenceArray.class, JdkContents::elements);
    KNOWN.put(Buffer.class, Buffers::measure);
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
    } else if (Throwable.class.isAssignableFrom(base)) {
      return JdkContents::failure;
    }
    for (Map.Entry<Class<?>, Contents> known : KNOWN.entrySet()) {
      if (known.getKey().isAssignableFrom(base) && !overridesAny(type, base)) {
        return known.getValue();
      }
    }
    long hidden = SmallClasses.hiddenBytes(base);
    if (hidden != SmallClasses.UNKNOWN) {
      return hidden == 0 ? null : (ClassPlan.Flat) object -> hidden;
    }
    return type == base && Comparator.class.isAssignableFrom(type)
        ? JdkContents::comparator
        : ClassPlan.refusing(type);
  }

  /** A subclass of the application's could do anything in the methods that would be called. */
  private static boolean overridesAny(Class<?> type, Class<?> base) {
    Set<String> inherited =
        Stream.of(base.getMethods()).map(Method::getName).collect(Collectors.toSet());
    inherited.removeAll(Set.of("equals", "hashCode", "toString"));
    return JdkCollections.declaredBetween(type, base).anyMatch(inherited::contains);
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

  private static long characters(CharSequence text, int capacity) {
    return array(capacity, text.chars().allMatch(letter -> letter <= 0xFF) ? 1 : 2);
  }

  /** A key in a hardware module has no bytes to show. */
  private static int lengthOf(byte @Nullable [] encoded) {
    return encoded == null ? 0 : encoded.length;
  }

  private static long bytesOf(Certificate certificate) {
    try {
      return 8L * certificate.getEncoded().length;
    } catch (CertificateEncodingException e) {
      throw UnmeasurableException.closed(certificate.getClass());
    }
  }

  private static @Nullable Object resultOf(CompletableFuture<?> stage) {
    // A minimal stage answers no questions, but its copy does.
    CompletableFuture<?> future = stage.toCompletableFuture();
    return future.isDone() && !future.isCompletedExceptionally() ? future.join() : null;
  }

  /** Until it has run, it holds its task, and all that the task has captured. */
  private static @Nullable Object resultOf(FutureTask<?> task) {
    try {
      return task.get(0, TimeUnit.NANOSECONDS);
    } catch (ExecutionException e) {
      return e.getCause();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw UnmeasurableException.closed(task.getClass());
    } catch (TimeoutException | CancellationException e) {
      throw UnmeasurableException.closed(task.getClass());
    }
  }

  /** It hands its own array to the stream that it writes to, however little of that is used. */
  private static @Nullable Object bufferOf(ByteArrayOutputStream bytes) {
    AtomicReference<byte @Nullable []> buffer = new AtomicReference<>();
    try {
      bytes.writeTo(
          new OutputStream() {
            @Override
            public void write(int one) {}

            @Override
            public void write(byte[] array, int offset, int length) {
              buffer.set(array);
            }
          });
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return buffer.get();
  }

  private static long elements(Object object, Walk walk) {
    AtomicReferenceArray<?> array = (AtomicReferenceArray<?>) object;
    Object[] elements = new Object[array.length()];
    Arrays.setAll(elements, array::get);
    return HeapLayout.references(walk.followElements(Arrays.asList(elements)));
  }

  /** An entry that a map has made is linked to its others, or to the map. */
  private static long pair(Object entry, Walk walk) {
    if (!(entry instanceof AbstractMap.SimpleEntry<?, ?>
        || entry instanceof AbstractMap.SimpleImmutableEntry<?, ?>
        || entry.getClass().getName().endsWith("KeyValueHolder"))) {
      walk.noteView();
    }
    walk.follow(((Map.Entry<?, ?>) entry).getKey());
    walk.follow(((Map.Entry<?, ?>) entry).getValue());
    return 0;
  }

  private static long failure(Object object, Walk walk) {
    Throwable failure = (Throwable) object;
    walk.follow(failure.getMessage());
    walk.follow(failure.getCause());
    walk.followElements(Arrays.asList(failure.getSuppressed()));
    return BACKTRACE;
  }

  /** The JDK's comparators are serializable, and may have captured a map of ranks, say. */
  private static long comparator(Object comparator, Walk walk) {
    List<Object> form = SerialForms.of(comparator);
    if (form.get(0) instanceof SerializedLambda lambda) {
      IntStream.range(0, lambda.getCapturedArgCount())
          .forEach(i -> walk.follow(lambda.getCapturedArg(i)));
    } else {
      form.stream().skip(1).forEach(walk::follow);
    }
    return 0;
  }
}
