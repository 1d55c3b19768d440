package io.expiringcache;

/**
 * Which entry a full cache evicts. On one thread FIFO, LRU and LFU evict exactly the entry that is
 * named here. While threads contend, LRU and LFU order is approximate.
 */
public enum Eviction {
  /** The entry that was added first. Overwriting a key keeps its place. */
  FIFO,

  /** The entry that was read or written longest ago. */
  LRU,

  /**
   * The entry with the fewest reads and writes, and of those the one used longest ago. A new entry
   * is always admitted. Counts stop at 255, and are halved after every {@code max(256, 10 *
   * maxEntries)} uses of the cache; entries whose counts become equal keep their order.
   */
  LFU,

  /**
   * The entry that is least likely to be used again, judged by how soon entries have been reused.
   * It resists scans and loops, follows a changing workload, and has nothing to tune. A hit takes
   * no lock. Which entry it picks is not specified, and may change between releases.
   */
  ADAPTIVE
}
