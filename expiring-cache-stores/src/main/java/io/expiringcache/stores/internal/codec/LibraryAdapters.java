package io.expiringcache.stores.internal.codec;

import static java.util.Objects.requireNonNull;

import io.expiringcache.internal.support.Checks;
import java.io.Serializable;
import java.lang.reflect.Field;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.util.AbstractMap;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.Stream;
import javax.xml.datatype.DatatypeFactory;
import org.jspecify.annotations.Nullable;

/** Adapters for the kinds of value whose own serialized form is lossy, or unsafe to read. */
public final class LibraryAdapters {
  public static final Predicate<Class<?>> PROTOBUF_MESSAGES =
      Reflection.subtypesOf("com.google.protobuf.MessageLite");
  public static final Predicate<Class<?>> TREES =
      Reflection.subtypesOf(
          "com.fasterxml.jackson.databind.JsonNode", "tools.jackson.databind.JsonNode");
  public static final String PROTOBUF = "protobuf-message";
  public static final String XML_CALENDAR = "xml-calendar";

  private static final String JACKSON_2 = "com.fasterxml.jackson.databind";
  private static final String JACKSON_3 = "tools.jackson.databind";

  private LibraryAdapters() {}

  static List<TypeAdapter<?>> all(AllowedTypes types) {
    return List.of(
        new TypeAdapter<>(
            "java-class",
            Class.class,
            type -> List.of(types.nameOf(type)),
            parts -> types.load((String) requireNonNull(parts.get(0)))),
        new TypeAdapter<>(
            PROTOBUF,
            Object.class,
            message ->
                List.of(
                    message.getClass(), requireNonNull(Reflection.call(message, "toByteArray"))),
            parts -> parseMessage((Class<?>) requireNonNull(parts.get(0)), parts.get(1)),
            PROTOBUF_MESSAGES),
        new TypeAdapter<>(
            "java-charset",
            Charset.class,
            charset -> List.of(charset.name()),
            parts -> Charset.forName((String) requireNonNull(parts.get(0)))),
        new TypeAdapter<>(
            "java-path",
            Path.class,
            path -> List.of(path.toString()),
            parts -> Path.of((String) requireNonNull(parts.get(0))),
            type -> type == Path.of("").getClass()),
        // Its own form admits dates whose hash takes minutes.
        new TypeAdapter<>(
            XML_CALENDAR,
            Object.class,
            calendar -> List.of(calendar.toString()),
            parts -> parseXmlCalendar((String) requireNonNull(parts.get(0))),
            type ->
                AllowedTypes.isJdk(type) && type.getName().endsWith("XMLGregorianCalendarImpl")),
        // What a map's entrySet yields. Its class has no name that a caller can use.
        new TypeAdapter<>(
            "java-entry",
            Map.Entry.class,
            entry -> Arrays.asList(entry.getKey(), entry.getValue()),
            parts -> new AbstractMap.SimpleEntry<>(parts.get(0), parts.get(1)),
            type ->
                Map.Entry.class.isAssignableFrom(type)
                    && AllowedTypes.isJdk(type)
                    && !Serializable.class.isAssignableFrom(type)),
        tree("jackson2-tree", JACKSON_2, types),
        tree("jackson3-tree", JACKSON_3, types));
  }

  private static Object parseXmlCalendar(String text) {
    Checks.that(text.length() <= 100, "A stored date is too long");
    return DatatypeFactory.newDefaultInstance().newXMLGregorianCalendar(text);
  }

  /** Its fields hold a memoized hash, and its serialized form loads any class that it names. */
  private static Object parseMessage(Class<?> type, @Nullable Object bytes) {
    Checks.that(PROTOBUF_MESSAGES.test(type), "A stored class is no protobuf message");
    try {
      return type.getMethod("parseFrom", byte[].class).invoke(null, bytes);
    } catch (ReflectiveOperationException e) {
      throw new IllegalArgumentException("A stored protobuf message cannot be parsed", e);
    }
  }

  /** A tree serializes as JSON text, from which a long or a decimal returns as another type. */
  private static TypeAdapter<?> tree(String name, String databind, AllowedTypes types) {
    return new TypeAdapter<>(
        name,
        Object.class,
        LibraryAdapters::splitNode,
        parts -> buildNode(databind + ".node.", parts, types),
        type ->
            type.getPackageName().equals(databind + ".node")
                && type.getSimpleName().matches(NODES));
  }

  private static final String NODES =
      "(Array|Object|Null|Missing|Boolean|Text|String|Binary|Short|Int|Long|Float|Double|Decimal|BigInteger)Node";

  /** The node's kind, and then its value, its items, or its alternating names and values. */
  private static List<@Nullable Object> splitNode(Object node) {
    String kind = node.getClass().getSimpleName();
    List<@Nullable Object> parts = new ArrayList<>(List.of(kind));
    for (Field field : valueFields(node.getClass())) {
      Object content = Reflection.get(field, node);
      if (content instanceof Map<?, ?> members) {
        members.forEach((member, value) -> parts.addAll(List.of(member, value)));
      } else if (content instanceof List<?> items) {
        parts.addAll(items);
      } else {
        parts.add(content);
      }
    }
    return parts;
  }

  private static final ClassValue<List<Field>> VALUE_FIELDS =
      new ClassValue<>() {
        @Override
        protected List<Field> computeValue(Class<?> type) {
          return Stream.of(type.getDeclaredFields())
              .filter(
                  field ->
                      field.getName().matches("_(value|data|children)") && field.trySetAccessible())
              .toList();
        }
      };

  private static List<Field> valueFields(Class<?> node) {
    return VALUE_FIELDS.get(node);
  }

  @SuppressWarnings("unchecked") // Each member is checked to be a node.
  private static Object buildNode(String prefix, List<@Nullable Object> parts, AllowedTypes types) {
    String kind = (String) requireNonNull(parts.get(0));
    List<@Nullable Object> content = parts.subList(1, parts.size());
    Checks.that(kind.matches(NODES), "A stored tree has an unknown node");
    try {
      Class<?> type = types.find(prefix + kind);
      List<Field> fields = valueFields(type);
      if (fields.isEmpty()) {
        return type.getMethod("getInstance").invoke(null);
      } else if (!fields.get(0).getName().equals("_children")) {
        Object value = content.get(0);
        return kind.equals("BooleanNode")
            ? type.getMethod("valueOf", boolean.class).invoke(null, value)
            : type.getConstructor(fields.get(0).getType()).newInstance(value);
      }
      Class<?> factory = types.find(prefix + "JsonNodeFactory");
      Class<?> anyNode = types.find(prefix + "BaseJsonNode");
      Object node =
          type.getConstructor(factory).newInstance(factory.getField("instance").get(null));
      Object children = requireNonNull(Reflection.get(fields.get(0), node));
      for (Iterator<@Nullable Object> next = content.iterator(); next.hasNext(); ) {
        if (children instanceof Map<?, ?>) {
          ((Map<String, Object>) children).put((String) next.next(), anyNode.cast(next.next()));
        } else {
          ((List<Object>) children).add(anyNode.cast(next.next()));
        }
      }
      return node;
    } catch (ReflectiveOperationException e) {
      throw new IllegalArgumentException("A stored tree cannot be built", e);
    }
  }
}
