package io.expiringcache.internal.sizing;

import java.lang.reflect.Array;
import java.nio.Buffer;
import java.nio.ByteBuffer;
import java.nio.InvalidMarkException;

/** Measures and copies the buffers of {@code java.nio}, any of which may be a slice of another. */
final class Buffers {
  /** A slice that leaves out less than this is counted with its whole array, and not copied. */
  private static final int SLACK = 1024;

  private Buffers() {}

  /** A direct buffer's memory is outside the heap, but it is held just the same. */
  static long measure(Object object, Walk walk) {
    Buffer buffer = (Buffer) object;
    if (buffer.hasArray() && Array.getLength(buffer.array()) - buffer.capacity() < SLACK) {
      walk.follow(buffer.array());
      return 0;
    }
    walk.noteView();
    return HeapLayout.array(buffer.capacity(), HeapLayout.width(elementOf(kindOf(buffer))));
  }

  /** The public class, such as {@code IntBuffer}. */
  private static Class<?> kindOf(Buffer buffer) {
    Class<?> kind = buffer.getClass();
    while (kind.getSuperclass() != Buffer.class) {
      kind = kind.getSuperclass();
    }
    return kind;
  }

  private static Class<?> elementOf(Class<?> kind) {
    try {
      return kind.getMethod("get").getReturnType();
    } catch (NoSuchMethodException e) {
      throw UnmeasurableException.closed(kind);
    }
  }

  /** The seven kinds have the same methods, but no type in common that declares them. */
  static Buffer copyOf(Buffer buffer) throws ReflectiveOperationException {
    Class<?> kind = kindOf(buffer);
    String allocate = buffer.isDirect() && kind == ByteBuffer.class ? "allocateDirect" : "allocate";
    Buffer copy = (Buffer) kind.getMethod(allocate, int.class).invoke(null, buffer.capacity());
    kind.getMethod("put", kind).invoke(copy, buffer.duplicate().clear());
    if (buffer.isReadOnly()) {
      copy = (Buffer) kind.getMethod("asReadOnlyBuffer").invoke(copy);
    }
    if (buffer instanceof ByteBuffer bytes) {
      ((ByteBuffer) copy).order(bytes.order());
    }
    try {
      copy.position(buffer.duplicate().reset().position()).mark();
    } catch (InvalidMarkException unmarked) {
      copy.rewind();
    }
    return copy.position(buffer.position()).limit(buffer.limit());
  }
}
