package io.expiringcache.internal.loading;

import static java.util.Objects.requireNonNull;

import io.expiringcache.internal.spi.Loader;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Adapts the functions that the public API takes. */
public final class Loaders {
  private Loaders() {}

  public static <K, V> Loader<K, V> of(K key, Function<? super K, ? extends @Nullable V> source) {
    return keys -> CompletableFuture.completedFuture(always(source.apply(key)));
  }

  public static <K, V> Loader<K, V> ofAsync(
      K key, Function<? super K, ? extends CompletionStage<? extends @Nullable V>> source) {
    return keys -> present(source.apply(key)).thenApply(Loaders::<K, V>always);
  }

  public static <K, V> Loader<K, V> ofAll(
      Function<? super Set<K>, ? extends CompletionStage<? extends Map<? extends K, ? extends V>>>
          source) {
    return keys -> {
      Set<K> missing = new LinkedHashSet<>();
      keys.forEach(missing::add);
      return present(source.apply(Collections.unmodifiableSet(missing)))
          .<Function<K, @Nullable V>>thenApply(
              values -> values == null ? always(null) : values::get);
    };
  }

  private static <K, V> Function<K, @Nullable V> always(@Nullable V value) {
    return key -> value;
  }

  private static <T> T present(@Nullable T future) {
    return requireNonNull(future, "The loader returned no future");
  }
}
