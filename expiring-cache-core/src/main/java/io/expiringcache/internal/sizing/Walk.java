package io.expiringcache.internal.sizing;

import java.util.Collection;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Goes through the objects that a value keeps alive. Each object's {@link ClassPlan} guides it. */
interface Walk {
  /**
   * Notes a reference from the object that is being measured.
   *
   * @param via what is the same for the like references of other objects, such as their field
   */
  void follow(@Nullable Object object, Object via);

  void follow(@Nullable Object object);

  /** Follows a collection's elements or a sample of them, and returns how many it has. */
  int followElements(Collection<?> elements);

  int followEntries(Map<?, ?> map);

  /** Notes that the object may keep more alive than it shows, so that only a copy can be kept. */
  void noteView();
}
