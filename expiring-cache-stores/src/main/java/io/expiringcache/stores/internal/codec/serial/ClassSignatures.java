package io.expiringcache.stores.internal.codec.serial;

import io.expiringcache.stores.internal.codec.AllowedTypes;
import io.expiringcache.stores.internal.codec.Reflection;
import java.io.ObjectStreamClass;
import java.lang.reflect.Modifier;
import java.nio.charset.StandardCharsets;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import java.util.zip.CRC32;

/**
 * A number for each class, which changes when its fields do. A stream holds it in place of the
 * class's description. That is shorter and quicker to read, and a changed class makes a miss, where
 * Java serialization would make a half-filled object.
 */
final class ClassSignatures {
  private static final ClassValue<Long> KNOWN =
      new ClassValue<>() {
        @Override
        protected Long computeValue(Class<?> type) {
          if (type.isArray() || type.isEnum() || type.isInterface()) {
            return 0L;
          }
          ObjectStreamClass form = ObjectStreamClass.lookupAny(type);
          Stream<String> declared =
              Reflection.withSuperclasses(type)
                  .takeWhile(level -> !AllowedTypes.isJdk(level))
                  .flatMap(level -> Stream.of(level.getDeclaredFields()))
                  .filter(field -> !Modifier.isStatic(field.getModifiers()))
                  .map(field -> field.getName() + " " + field.getGenericType().getTypeName())
                  .sorted();
          String text =
              Stream.concat(Stream.of(form.getFields()).map(Object::toString), declared)
                  .collect(Collectors.joining(";"));
          CRC32 checksum = new CRC32();
          checksum.update(text.getBytes(StandardCharsets.UTF_8));
          return checksum.getValue() ^ form.getSerialVersionUID();
        }
      };

  private ClassSignatures() {}

  static long of(Class<?> type) {
    return KNOWN.get(type);
  }
}
