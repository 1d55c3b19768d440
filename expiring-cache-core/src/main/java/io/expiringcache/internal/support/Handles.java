package io.expiringcache.internal.support;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;

/** Finds variable handles, for static initializers, which cannot throw a checked exception. */
public final class Handles {
  private Handles() {}

  /** Returns the handle of a field of the class that made the look-up. */
  public static VarHandle field(MethodHandles.Lookup owner, String name, Class<?> type) {
    try {
      return owner.findVarHandle(owner.lookupClass(), name, type);
    } catch (ReflectiveOperationException e) {
      throw new LinkageError(name, e);
    }
  }
}
