package io.expiringcache.internal.loading;

import io.expiringcache.internal.spi.Load;
import io.expiringcache.internal.spi.Loader;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletionStage;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Adapts the functions that the public API takes. */
public final class Loaders {
  private Loaders() {}

  public static <K, V> Loader<K, V> of(K key, Function<? super K, ? extends @Nullable V> function) {
    return new Adapter<>(function) {
      @Override
      public void load(Load<K, V> load) {
        load.complete(always(function.apply(key)));
      }
    };
  }

  public static <K, V> Loader<K, V> ofAsync(
      K key, Function<? super K, ? extends CompletionStage<? extends @Nullable V>> function) {
    return new Adapter<>(function) {
      @Override
      public void load(Load<K, V> load) {
        load.endWith(function.apply(key), Loaders::<K, V>always);
      }
    };
  }

  public static <K, V> Loader<K, V> ofAll(
      Function<? super Set<K>, ? extends Map<? extends K, ? extends V>> function) {
    return new Adapter<>(function) {
      @Override
      public void load(Load<K, V> load) {
        load.complete(byKey(function.apply(keysOf(load))));
      }
    };
  }

  public static <K, V> Loader<K, V> ofAllAsync(
      Function<? super Set<K>, ? extends CompletionStage<? extends Map<? extends K, ? extends V>>>
          function) {
    return new Adapter<>(function) {
      @Override
      public void load(Load<K, V> load) {
        load.endWith(function.apply(keysOf(load)), Loaders::<K, V>byKey);
      }
    };
  }

  private static <K> Set<K> keysOf(Load<K, ?> load) {
    Set<K> keys = new LinkedHashSet<>();
    load.forEach(keys::add);
    return Collections.unmodifiableSet(keys);
  }

  private static <K, V> Function<K, @Nullable V> always(@Nullable V value) {
    return key -> value;
  }

  private static <K, V> Function<K, @Nullable V> byKey(
      @Nullable Map<? extends K, ? extends V> values) {
    return values == null ? always(null) : values::get;
  }

  /** A function's class stands for its place in the application's code. */
  private abstract static class Adapter<K, V> implements Loader<K, V> {
    private final Class<?> code;

    Adapter(Object function) {
      code = function.getClass();
    }

    @Override
    public Source source() {
      return new Source(code, false, false);
    }
  }
}
