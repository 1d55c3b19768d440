package io.expiringcache.stores.internal.disk;

import java.util.ArrayList;
import java.util.List;

/** A bounded list of edits. Past its bounds, it becomes a clear of each cache that is in it. */
final class EditBatch {
  private static final int MAX_COUNT = 50_000;
  private static final long MAX_BYTES = 64 << 20;

  private List<Edit> edits = new ArrayList<>();
  private long bytes;

  /** Returns how many there are now. */
  synchronized int add(Edit edit) {
    edits.add(edit);
    bytes += edit.bytes();
    if (edits.size() > MAX_COUNT || bytes > MAX_BYTES) {
      take().stream()
          .map(Edit::partition)
          .distinct()
          .forEach(
              partition -> {
                partition.onFailure.run();
                edits.add(new Edit.Clear(partition));
              });
    }
    return edits.size();
  }

  synchronized List<Edit> take() {
    if (edits.isEmpty()) {
      return List.of();
    }
    List<Edit> taken = edits;
    edits = new ArrayList<>();
    bytes = 0;
    return taken;
  }
}
