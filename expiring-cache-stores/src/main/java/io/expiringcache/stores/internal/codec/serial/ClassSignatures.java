package io.expiringcache.stores.internal.codec.serial;

import io.expiringcache.stores.internal.codec.ClassShape;
import java.io.ObjectStreamClass;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * A number for each class, which changes when its fields do. A stream holds it in place of the
 * class's description. That is shorter and quicker to read, and a changed class makes a miss, where
 * Java serialization would make a half-filled object. {@link ClassShape} says why there are two.
 */
final class ClassSignatures {
  private record Signatures(long basic, long strict, boolean needsStrict) {}

  private static final ClassValue<Signatures> KNOWN =
      new ClassValue<>() {
        @Override
        protected Signatures computeValue(Class<?> type) {
          if (type.isArray() || type.isEnum() || type.isInterface()) {
            return new Signatures(0, 0, false);
          }
          ObjectStreamClass form = ObjectStreamClass.lookupAny(type);
          ClassShape shape = new ClassShape(type);
          String text =
              Stream.concat(
                      Stream.of(form.getFields()).map(Object::toString),
                      shape.fields().stream().map(ClassShape::nameAndType).sorted())
                  .collect(Collectors.joining(";"));
          long basic = ClassShape.checksumOf(text) ^ form.getSerialVersionUID();
          return new Signatures(
              basic, basic ^ (shape.checksum() << Integer.SIZE), shape.needsStrictInStream());
        }
      };

  private ClassSignatures() {}

  static long of(Class<?> type) {
    Signatures known = KNOWN.get(type);
    return known.needsStrict ? known.strict : known.basic;
  }

  static boolean matches(Class<?> type, long stored) {
    Signatures known = KNOWN.get(type);
    return stored == known.basic || stored == known.strict;
  }
}
