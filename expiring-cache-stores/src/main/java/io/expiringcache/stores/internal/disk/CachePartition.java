package io.expiringcache.stores.internal.disk;

import io.expiringcache.stores.internal.codec.records.CacheCodec;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** One cache's place in the file. */
final class CachePartition {
  /** Stands for all caches in the file, attached or not. No cache has an empty name. */
  static final CachePartition EVERY = new CachePartition("", "", () -> {});

  final String name;
  final String version;
  final Runnable onFailure;

  /** The time of the cache's rows, which never goes back: the wall clock plus the offset. */
  volatile LongSupplier clock = CacheCodec::wallClock;

  /** How far that time is ahead of the wall clock, which has been set back by so much. */
  long offset;

  /** No row was saved later than this. */
  long seen;

  @Nullable Database registeredIn;

  CachePartition(String name, String version, Runnable onFailure) {
    this.name = name;
    this.version = version;
    this.onFailure = onFailure;
  }
}
