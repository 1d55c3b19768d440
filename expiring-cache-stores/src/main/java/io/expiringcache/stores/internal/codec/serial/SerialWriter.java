package io.expiringcache.stores.internal.codec.serial;

import static java.util.Objects.requireNonNull;

import io.expiringcache.stores.internal.codec.AllowedTypes;
import io.expiringcache.stores.internal.codec.ClassLayout;
import io.expiringcache.stores.internal.codec.CollectionViews;
import io.expiringcache.stores.internal.codec.HibernateObjects;
import io.expiringcache.stores.internal.codec.JdkTypes;
import io.expiringcache.stores.internal.codec.LibraryAdapters;
import io.expiringcache.stores.internal.codec.Reflection;
import io.expiringcache.stores.internal.codec.Scalars;
import io.expiringcache.stores.internal.codec.Substitute;
import io.expiringcache.stores.internal.codec.TypeAdapter;
import io.expiringcache.stores.internal.codec.UnstorableException;
import io.expiringcache.stores.internal.codec.json.JsonMapping;
import java.io.IOException;
import java.io.NotSerializableException;
import java.io.ObjectOutputStream;
import java.io.ObjectStreamClass;
import java.io.OutputStream;
import java.io.Serializable;
import java.lang.reflect.Proxy;
import java.net.URL;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Queue;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Writes one value by Java serialization, with a {@link Substitute} for each object that needs one.
 *
 * <p>A substitute is resolved only once it has been read whole, so nothing inside it can refer back
 * to it. For a value in which unserializable objects form a cycle, there is a second way: each of
 * them first gets only its simple fields, and the others follow after the value.
 */
public final class SerialWriter extends ObjectOutputStream {
  /** Every class that the stream names. */
  public final List<Class<?>> named = new ArrayList<>();

  /** The classes that a reader without the secret would refuse. */
  public final Set<Class<?>> notAllowed = new LinkedHashSet<>();

  /** Those of them that are not serializable, which the secret does not admit either. */
  public final Set<Class<?>> madeFromFields = new LinkedHashSet<>();

  /** Whether the second way could make a difference. */
  private boolean mayHaveCycle;

  private final JsonMapping json;
  private final boolean fieldsLater;
  private final Queue<Object> unfinished = new ArrayDeque<>();

  /** The stream would replace an entity twice if it is reached both directly and by its proxy. */
  private final IdentityHashMap<Object, Object> substitutes = new IdentityHashMap<>();

  private @Nullable JacksonTrees trees;
  private Object root = "";

  /** The interface of the last proxy that was met. */
  private @Nullable Class<?> proxied;

  public SerialWriter(OutputStream bytes, JsonMapping json, boolean fieldsLater)
      throws IOException {
    super(bytes);
    this.json = json;
    this.fieldsLater = fieldsLater;
    enableReplaceObject(true);
  }

  public boolean mayHaveCycle() {
    return mayHaveCycle;
  }

  public void writeValue(Object value) throws IOException {
    root = value;
    try {
      writeObject(value);
    } catch (UnstorableException | NotSerializableException e) {
      // What fails behind a proxy is a framework's machinery, which means nothing to the user.
      if (proxied == null) {
        throw e;
      }
      throw new UnstorableException(
          proxied,
          "is implemented by a proxy, such as a projection, that cannot be serialized",
          "Cache a record or a class instead.");
    }
    while (!unfinished.isEmpty()) {
      Object next = unfinished.remove();
      writeObject(next);
      writeObject(valuesOf(next, json.types.layout(next.getClass()), false));
    }
    writeObject(null);
    flush();
  }

  @Override
  protected void writeClassDescriptor(ObjectStreamClass description) throws IOException {
    Class<?> type = description.forClass();
    named.add(type);
    if (!json.types.isAllowedInStream(type)) {
      Class<?> element = type;
      while (element.isArray()) {
        element = element.getComponentType();
      }
      notAllowed.add(element);
    }
    writeUTF(type.getName());
    writeLong(ClassSignatures.of(type));
  }

  @Override
  protected void annotateProxyClass(Class<?> type) {
    notAllowed.add(Proxy.class);
    proxied = Stream.of(type.getInterfaces()).findFirst().orElse(type);
  }

  /** An object that has a {@code writeReplace} arrives here as what that returned. */
  @Override
  protected Object replaceObject(Object value) {
    Class<?> type = value.getClass();
    if (Scalars.isScalar(type)
        || type.isArray()
        || value instanceof Enum<?>
        || value instanceof Substitute) {
      return value;
    } else if (value instanceof URL url) {
      return new Substitute.Url(url);
    } else if (JacksonTrees.isSerializedForm(type)) {
      trees = trees != null ? trees : new JacksonTrees(root, json);
      return trees.exactFormOf(value);
    }
    TypeAdapter<?> adapter = json.types.adapter(value, false);
    if (adapter != null
        && (json.types.isOwn(adapter)
            || !(value instanceof Serializable)
            || adapter.name().equals(LibraryAdapters.XML_CALENDAR))) {
      return adapted(value, adapter);
    } else if (!AllowedTypes.isJdk(type)) {
      return substitutes.computeIfAbsent(value, any -> substitute(value, json.types.layout(type)));
    } else if (!(value instanceof Serializable)) {
      throw new UnstorableException(
          type, "is not Serializable", "Mark its field transient, or cache plain data instead.");
    }
    return value;
  }

  private Object adapted(Object value, TypeAdapter<?> adapter) {
    if (JdkTypes.isForViews(adapter) && !CollectionViews.isOrdinary(value)) {
      throw new UnstorableException(
          value.getClass(),
          "is a view of a collection with rules of its own",
          "Cache that collection, or a copy.");
    }
    return new Substitute.Adapted(adapter.name(), adapter.split(value));
  }

  private Object substitute(Object value, ClassLayout layout) {
    Object saferForm = SerializedForms.saferThan(value);
    String constant = layout.constantName(value);
    if (saferForm != null) {
      return saferForm;
    } else if (constant != null) {
      return new Substitute.Constant(layout.type, constant);
    } else if (json.types.isApplications(layout.type) && json.isCustomized(layout.type)) {
      return new Substitute.Customized(json.write(value).bytes());
    } else if (HibernateObjects.hasUnloadedFields(value)) {
      throw new UnstorableException(
          layout.type,
          "has lazy fields that were not loaded",
          "Fetch them, or cache a projection.");
    } else if (layout.streamsByFields()) {
      return byFields(value, layout);
    } else if (value instanceof Serializable) {
      return value;
    }
    throw requireNonNull(layout.obstacle());
  }

  private Object byFields(Object value, ClassLayout layout) {
    if (!(value instanceof Serializable
        || layout.type.isRecord()
        || json.types.isAllowed(layout.type.getName()))) {
      madeFromFields.add(layout.type);
    }
    boolean later = fieldsLater && !layout.type.isRecord();
    mayHaveCycle |= !layout.type.isRecord();
    if (later) {
      unfinished.add(value);
    }
    return new Substitute.Fields(layout.type, valuesOf(value, layout, later));
  }

  private static @Nullable Object[] valuesOf(Object owner, ClassLayout layout, boolean simpleOnly) {
    @Nullable Object[] values = new Object[layout.streamedFields.size()];
    for (int i = 0; i < values.length; i++) {
      Object value = Reflection.get(layout.streamedFields.get(i), owner);
      boolean simple =
          value == null || Scalars.isScalar(value.getClass()) || value instanceof Enum<?>;
      values[i] = simple || !simpleOnly ? value : null;
    }
    return values;
  }
}
