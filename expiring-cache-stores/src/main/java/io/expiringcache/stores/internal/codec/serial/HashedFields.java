package io.expiringcache.stores.internal.codec.serial;

import io.expiringcache.stores.internal.codec.AllowedTypes;
import io.expiringcache.stores.internal.codec.ClassShape;
import io.expiringcache.stores.internal.codec.Reflection;
import io.expiringcache.stores.internal.codec.Scalars;
import java.io.IOException;
import java.lang.reflect.Field;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Finds the fields through which a hash table's work on an object can spread to other objects.
 *
 * <p>Reflection cannot tell an entity, which hashes its id, from a class whose {@code hashCode} an
 * IDE wrote over every field, and to call the method is the very cost that is to be bounded. So
 * this reads the code of {@code hashCode}, of {@code equals}, and of the class's own methods that
 * they call. Where that leaves a doubt, every field counts.
 */
final class HashedFields {
  private static final int LOAD_THIS = 0x2a;
  private static final int GET_FIELD = 0xb4;
  private static final int INVOKE_VIRTUAL = 0xb6;
  private static final int INVOKE_STATIC = 0xb8;
  private static final int INVOKE_INTERFACE = 0xb9;
  private static final int CHECK_CAST = 0xc0;
  private static final int INSTANCE_OF = 0xc1;

  /** An enhanced entity reads each field through a method of this name and the field's. */
  private static final String HIBERNATE_READER = "$$_hibernate_read_";

  private static final ClassValue<List<Field>> KNOWN =
      new ClassValue<>() {
        @Override
        protected List<Field> computeValue(Class<?> type) {
          List<Field> candidates =
              new ClassShape(type)
                  .fields().stream()
                      .filter(field -> !Scalars.isExact(field.getType()))
                      .filter(Field::trySetAccessible)
                      .toList();
          return type.isRecord() || candidates.isEmpty()
              ? candidates
              : new HashedFields().among(candidates, type);
        }
      };

  /** The class and its superclasses outside the JDK. Overridden methods are all taken to run. */
  private final Map<String, ClassFile> files = new HashMap<>();

  private final Set<String> fieldsRead = new HashSet<>();
  private final Set<String> methodsCalled = new HashSet<>();
  private boolean inDoubt;

  private HashedFields() {}

  /** Leaves out those whose type is a number, a text or the like. */
  static List<Field> of(Class<?> type) {
    return KNOWN.get(type);
  }

  private List<Field> among(List<Field> candidates, Class<?> type) {
    try {
      for (Class<?> level = type; !AllowedTypes.isJdk(level); level = level.getSuperclass()) {
        files.put(level.getName(), ClassFile.of(level));
      }
    } catch (IOException noClassFile) {
      return Reflection.overrides(type, "hashCode") ? candidates : List.of();
    }
    follow("hashCode");
    if (inDoubt) {
      return candidates;
    }
    // Every equals uses the object itself, if only to compare its identity.
    follow("equals");
    return candidates.stream().filter(field -> fieldsRead.contains(field.getName())).toList();
  }

  private void follow(String name) {
    if (name.startsWith(HIBERNATE_READER)) {
      fieldsRead.add(name.substring(HIBERNATE_READER.length()));
    } else if (methodsCalled.add(name)) {
      for (ClassFile file : files.values()) {
        file.methods.stream()
            .filter(method -> method.name().equals(name))
            .forEach(method -> scan(file, method));
      }
    }
  }

  private void scan(ClassFile file, ClassFile.Method method) {
    ByteBuffer code = method.code();
    boolean afterThis = false;
    for (int at = 0; at < code.limit(); ) {
      int opcode = Byte.toUnsignedInt(code.get(at));
      boolean harmless = opcode == CHECK_CAST || opcode == INSTANCE_OF;
      if (opcode == GET_FIELD || (opcode >= INVOKE_VIRTUAL && opcode <= INVOKE_INTERFACE)) {
        harmless = visit(opcode, file.reference(code.getChar(at + 1)));
      }
      int length = ClassFile.instructionLength(opcode);
      // Code that is handed the object itself, such as a reflective helper, may read anything.
      inDoubt |= length == 0 || (afterThis && !harmless);
      afterThis = opcode == LOAD_THIS && !method.isStatic();
      at = length == 0 ? code.limit() : at + length;
    }
  }

  /** Returns whether all is known of what the instruction would read of the object itself. */
  private boolean visit(int opcode, ClassFile.Reference member) {
    if (!files.containsKey(member.owner())) {
      return member.owner().matches("java\\.lang\\.(Object|System)|org\\.hibernate\\..*")
          || member.owner().equals("org.springframework.data.util.ProxyUtils");
    } else if (opcode == GET_FIELD) {
      fieldsRead.add(member.name());
      return true;
    }
    follow(member.name());
    return opcode != INVOKE_STATIC;
  }
}
