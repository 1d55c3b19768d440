package io.expiringcache.stores.internal.codec.serial;

import static java.util.Objects.requireNonNull;

import io.expiringcache.internal.support.Checks;
import io.expiringcache.stores.internal.codec.AllowedTypes;
import io.expiringcache.stores.internal.codec.ClassLayout;
import io.expiringcache.stores.internal.codec.HibernateObjects;
import io.expiringcache.stores.internal.codec.JvmFilter;
import io.expiringcache.stores.internal.codec.Reflection;
import io.expiringcache.stores.internal.codec.Scalars;
import io.expiringcache.stores.internal.codec.Substitute;
import io.expiringcache.stores.internal.codec.UnstorableException;
import io.expiringcache.stores.internal.codec.json.JsonMapping;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InvalidClassException;
import java.io.ObjectInputFilter;
import java.io.ObjectInputStream;
import java.io.ObjectStreamClass;
import java.net.MalformedURLException;
import java.net.URL;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/**
 * Reads what a {@link SerialWriter} wrote. Unless the bytes are trusted, each class must be allowed
 * before it is initialized, and {@link StreamLimits} bound the work. A JVM-wide filter applies too.
 */
public final class SerialReader extends ObjectInputStream implements Substitute.Reader {
  private final JsonMapping json;
  private final AtomicBoolean isReading = new AtomicBoolean(true);

  /** Null if the bytes are trusted. */
  private final @Nullable StreamLimits limits;

  private final @Nullable ObjectInputFilter jvmFilter;

  private final List<Object> hashTables = new ArrayList<>();

  /** Sets and maps of unknown make, which may have kept the hashes of the JVM that wrote them. */
  private final List<Object> foreignTables = new ArrayList<>();

  private SerialReader(byte[] bytes, JsonMapping json, boolean trusted) throws IOException {
    super(new ByteArrayInputStream(bytes));
    this.json = json;
    this.limits = trusted ? null : new StreamLimits(bytes.length, json.types);
    this.jvmFilter = getObjectInputFilter();
    ObjectInputFilter explained = jvmFilter == null ? null : JvmFilter.explaining(jvmFilter);
    ObjectInputFilter filter =
        limits == null ? explained : ObjectInputFilter.merge(limits, explained);
    if (filter != null) {
      setObjectInputFilter(filter);
    }
    enableResolveObject(true);
  }

  /** Throws a runtime exception for whatever it cannot read. */
  @SuppressWarnings("BanSerializableRead") // Under a filter, or of bytes that we wrote ourselves.
  public static Object read(byte[] bytes, JsonMapping json, boolean trusted) {
    try (SerialReader in = new SerialReader(bytes, json, trusted)) {
      Object value = requireNonNull(in.readObject());
      for (Object next = in.readObject(); next != null; next = in.readObject()) {
        in.finish(next, (Object[]) in.readObject());
      }
      in.hashTables.forEach(in::rehashIfNeeded);
      Checks.that(
          in.foreignTables.stream().allMatch(table -> in.findsAll(keysOf(table))),
          "A stored set or map cannot find its own keys in this JVM");
      in.isReading.set(false);
      return value;
    } catch (IOException | ClassNotFoundException | StackOverflowError | OutOfMemoryError e) {
      throw new IllegalArgumentException("The stored value is damaged, refused or past a limit", e);
    }
  }

  @Override
  public AllowedTypes types() {
    return json.types;
  }

  @Override
  public @Nullable Object readJson(byte[] bytes) {
    return json.read(bytes, false);
  }

  @Override
  public URL parseUrl(String text) throws MalformedURLException {
    return OfflineUrlHandler.parse(text, isReading);
  }

  @Override
  public ClassLayout layoutOf(Class<?> type) {
    return limits == null ? json.types.layout(type) : json.types.allowedLayout(type);
  }

  private void finish(Object unfinished, @Nullable Object[] values) {
    ClassLayout layout = layoutOf(unfinished.getClass());
    layout.checkStreamed(values);
    for (int i = 0; i < values.length; i++) {
      Reflection.set(layout.streamedFields.get(i), unfinished, values[i]);
    }
    if (limits != null) {
      limits.finished(unfinished);
    }
  }

  /**
   * In a cycle, an object may have joined a table before the fields that make its hash were set.
   */
  @SuppressWarnings("unchecked") // Only what it held is put back.
  private void rehashIfNeeded(Object table) {
    Set<Object> keys = (Set<Object>) keysOf(table);
    if (findsAll(keys)) {
      return;
    }
    if (table instanceof Map<?, ?> map) {
      List<Map.Entry<?, ?>> entries = new ArrayList<>(map.entrySet());
      map.clear();
      entries.stream()
          .filter(entry -> inTime())
          .forEach(entry -> ((Map<Object, Object>) map).put(entry.getKey(), entry.getValue()));
    } else {
      List<Object> members = new ArrayList<>(keys);
      keys.clear();
      members.stream().filter(member -> inTime()).forEach(keys::add);
    }
  }

  private static Set<?> keysOf(Object table) {
    return table instanceof Map<?, ?> map ? map.keySet() : (Set<?>) table;
  }

  private boolean findsAll(Set<?> keys) {
    if (limits != null) {
      limits.checkKeys(keys);
    }
    for (Object key : keys) {
      if (!(inTime() && keys.contains(key))) {
        return false;
      }
    }
    return true;
  }

  private boolean inTime() {
    if (limits != null) {
      limits.checkTime();
    }
    return true;
  }

  @Override
  protected ObjectStreamClass readClassDescriptor() throws IOException, ClassNotFoundException {
    Class<?> type = json.types.find(readUTF());
    // Describing a class initializes it, which the filter would come too late to prevent.
    if (limits != null && !limits.admits(type)) {
      throw new InvalidClassException("A stored class is not allowed");
    }
    checkWithJvmFilter(type);
    if (!ClassSignatures.matches(type, readLong())) {
      throw new InvalidClassException("A stored class has changed");
    }
    return ObjectStreamClass.lookupAny(type);
  }

  /** Fails as the stream itself would. */
  private void checkWithJvmFilter(Class<?> type) throws InvalidClassException {
    try {
      if (jvmFilter != null) {
        JvmFilter.check(jvmFilter, type);
      }
    } catch (UnstorableException rejection) {
      InvalidClassException failure = new InvalidClassException("filter status: REJECTED");
      failure.initCause(rejection);
      throw failure;
    }
  }

  @Override
  protected Class<?> resolveClass(ObjectStreamClass description) {
    return description.forClass();
  }

  @Override
  protected Class<?> resolveProxyClass(String[] interfaces)
      throws IOException, ClassNotFoundException {
    if (limits != null) {
      throw new InvalidClassException("A stored proxy is not allowed");
    }
    return super.resolveProxyClass(interfaces);
  }

  private void noteIfTable(Object value) {
    if (value instanceof HashSet<?> || value instanceof HashMap<?, ?>) {
      hashTables.add(value);
    } else if ((value instanceof Set<?> || value instanceof Map<?, ?>)
        && !AllowedTypes.isJdk(value.getClass())
        && !AllowedTypes.isBuiltIn(value.getClass())
        && !HibernateObjects.isCollection(value)) {
      foreignTables.add(value);
    }
  }

  @Override
  protected @Nullable Object resolveObject(@Nullable Object read) throws IOException {
    Object value = read instanceof Substitute substitute ? substitute.resolve(this) : read;
    if (value == null || Scalars.isScalar(value.getClass())) {
      return value;
    } else if (value instanceof Class<?> named) {
      checkWithJvmFilter(named);
    }
    if (value.getClass() != ArrayList.class
        && json.types.ordinaryLayout(value.getClass()) == null) {
      HibernateObjects.detach(value);
      noteIfTable(value);
    }
    if (limits != null) {
      limits.finished(value);
    }
    return value;
  }
}
