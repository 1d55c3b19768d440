package io.expiringcache.stores;

import static java.util.Objects.requireNonNull;

import io.expiringcache.internal.support.Checks;
import io.expiringcache.stores.internal.codec.AllowedTypes;
import io.expiringcache.stores.internal.codec.TypeAdapter;
import io.expiringcache.stores.internal.codec.crypto.RecordCipher;
import io.expiringcache.stores.internal.codec.json.JsonMapping;
import io.expiringcache.stores.internal.codec.values.ValueCodec;
import io.expiringcache.stores.internal.codec.values.ValueCopier;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.json.JsonMapper;

/**
 * Decides which keys and values can be stored, and how. Immutable and thread-safe.
 *
 * <p>Plain data is written as JSON, and anything else by Java serialization. No annotations are
 * needed, and Jackson's are ignored. A value that would not come back as it is stays in memory
 * only. Without a {@link Builder#secret}, only the allowed packages and a built-in list of JDK and
 * library classes are ever instantiated.
 */
public final class JsonCodec {
  final ValueCodec values;

  private JsonCodec(ValueCodec values) {
    this.values = values;
  }

  /**
   * Returns a function for {@link io.expiringcache.CacheBuilder#copyOnRead}. It makes deep copies
   * of the classes of any package, and returns an immutable value as it is.
   */
  public UnaryOperator<Object> copier() {
    return new ValueCopier(values);
  }

  /** Starts a codec for the built-in list of classes only. */
  public static Builder builder() {
    return new Builder();
  }

  /** Sets up a {@link JsonCodec}. Not thread-safe. */
  public static final class Builder {
    private final List<String> packages = new ArrayList<>();
    private final List<TypeAdapter<?>> adapters = new ArrayList<>();
    private final List<Consumer<JsonMapper.Builder>> customizers = new ArrayList<>();
    private final List<String> secrets = new ArrayList<>();
    private ClassLoader classLoader =
        Objects.requireNonNullElse(
            Thread.currentThread().getContextClassLoader(), JsonCodec.class.getClassLoader());

    private Builder() {}

    /**
     * Allows the classes of a package and of those below it. Whoever can write to the store can
     * have them instantiated, so name only packages of plain data.
     *
     * @throws IllegalArgumentException if it is not the name of a package
     */
    public Builder allowPackage(String name) {
      Checks.that(
          AllowedTypes.isPackageName(name),
          "'" + name + "' is not a package name, such as com.example.shop");
      packages.add(name);
      return this;
    }

    /**
     * Stores objects of this class or its subclasses as a list of other values, and allows the
     * class.
     *
     * @param name stands for the class in the store, so it must not change; letters only
     */
    public <T> Builder adapt(
        String name,
        Class<T> type,
        Function<? super T, ? extends List<?>> toParts,
        Function<List<@Nullable Object>, ? extends T> fromParts) {
      Checks.that(
          name.matches("[A-Za-z]+"),
          "An adapter's name must be letters only, but is '" + name + "'");
      adapters.add(new TypeAdapter<T>(name, type, toParts, fromParts));
      return this;
    }

    /** Adjusts the private mapper. An allowed class that is given a serializer is stored by it. */
    public Builder customize(Consumer<JsonMapper.Builder> step) {
      customizers.add(requireNonNull(step, "step"));
      return this;
    }

    /**
     * Encrypts and authenticates stored values, which admits every serializable class. If this is
     * called several times, the first secret writes and any of them reads.
     *
     * @throws IllegalArgumentException if it has fewer than 16 characters
     */
    public Builder secret(String secret) {
      Checks.that(
          secret.length() >= RecordCipher.MIN_SECRET_LENGTH,
          "A secret must have at least " + RecordCipher.MIN_SECRET_LENGTH + " characters");
      secrets.add(secret);
      return this;
    }

    /** Sets where stored classes are found. The default is the thread's context class loader. */
    public Builder classLoader(ClassLoader classLoader) {
      this.classLoader = requireNonNull(classLoader, "classLoader");
      return this;
    }

    /** Builds the codec. */
    public JsonCodec build() {
      return new JsonCodec(
          new ValueCodec(
              new JsonMapping(new AllowedTypes(packages, adapters, classLoader), customizers),
              secrets));
    }
  }
}
