package io.expiringcache.stores.internal.codec.serial;

import java.io.DataInputStream;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;

/** The code of a class's methods, as chapter 4 of the JVM's specification lays it out. */
final class ClassFile {
  /** A field or a method that an instruction names. The owner is a class's binary name. */
  record Reference(String owner, String name) {}

  record Method(String name, boolean isStatic, ByteBuffer code) {}

  private static final int STATIC = 0x0008;

  final List<Method> methods = new ArrayList<>();

  /** The constant pool: an entry is a text, or one or two indexes of other entries. */
  private final String[] texts;

  private final int[] first;
  private final int[] second;

  static ClassFile of(Class<?> type) throws IOException {
    String path = "/" + type.getName().replace('.', '/') + ".class";
    try (InputStream file = type.getResourceAsStream(path)) {
      if (file == null) {
        throw new FileNotFoundException(path);
      }
      return new ClassFile(new DataInputStream(file));
    }
  }

  private ClassFile(DataInputStream in) throws IOException {
    in.skipNBytes(8); // The magic number and the version.
    int constants = in.readUnsignedShort();
    texts = new String[constants];
    first = new int[constants];
    second = new int[constants];
    for (int index = 1; index < constants; ) {
      index += readConstant(in, index);
    }
    in.skipNBytes(6); // The flags, the class and its superclass.
    in.skipNBytes(2L * in.readUnsignedShort()); // Its interfaces.
    readMembers(in); // The fields, which have no code.
    readMembers(in);
  }

  /** Returns how many places of the pool the constant takes. */
  private int readConstant(DataInputStream in, int index) throws IOException {
    switch (in.readUnsignedByte()) {
      case 1 -> texts[index] = in.readUTF();
      case 7, 8, 16, 19, 20 -> first[index] = in.readUnsignedShort();
      case 3, 4, 9, 10, 11, 12, 17, 18 -> {
        first[index] = in.readUnsignedShort();
        second[index] = in.readUnsignedShort();
      }
      case 15 -> in.skipNBytes(3);
      case 5, 6 -> {
        in.skipNBytes(8);
        return 2;
      }
      default -> throw new IOException("A class file has an unknown kind of constant");
    }
    return 1;
  }

  private void readMembers(DataInputStream in) throws IOException {
    for (int members = in.readUnsignedShort(); members > 0; members--) {
      boolean isStatic = (in.readUnsignedShort() & STATIC) != 0;
      String name = texts[in.readUnsignedShort()];
      in.skipNBytes(2); // The descriptor.
      for (int attributes = in.readUnsignedShort(); attributes > 0; attributes--) {
        String kind = texts[in.readUnsignedShort()];
        ByteBuffer content = ByteBuffer.wrap(in.readNBytes(in.readInt()));
        if (kind.equals("Code")) {
          // After the sizes of the stack and of the locals come the code's length and the code.
          methods.add(new Method(name, isStatic, content.slice(8, content.getInt(4))));
        }
      }
    }
  }

  Reference reference(int index) {
    return new Reference(texts[first[first[index]]].replace('/', '.'), texts[first[second[index]]]);
  }

  /** Returns zero for a switch or a wide instruction, whose length varies. */
  static int instructionLength(int opcode) {
    return switch (opcode) {
      case 0xaa, 0xab, 0xc4 -> 0;
      case 0x10, 0x12, 0x15, 0x16, 0x17, 0x18, 0x19, 0x36, 0x37, 0x38, 0x39, 0x3a, 0xa9, 0xbc -> 2;
      case 0x11, 0x13, 0x14, 0x84, 0xbb, 0xbd, 0xc0, 0xc1, 0xc6, 0xc7 -> 3;
      case 0xc5 -> 4;
      case 0xb9, 0xba, 0xc8, 0xc9 -> 5;
      // The jumps, and the instructions on fields and methods.
      default -> (opcode >= 0x99 && opcode <= 0xa8) || (opcode >= 0xb2 && opcode <= 0xb8) ? 3 : 1;
    };
  }
}
