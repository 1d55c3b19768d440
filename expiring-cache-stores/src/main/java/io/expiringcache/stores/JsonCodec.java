package io.expiringcache.stores;

import static java.util.Objects.requireNonNull;

import io.expiringcache.internal.support.Checks;
import io.expiringcache.stores.internal.codec.AllowedTypes;
import io.expiringcache.stores.internal.codec.JsonMapping;
import io.expiringcache.stores.internal.codec.TypeAdapter;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.json.JsonMapper;

/**
 * Decides which keys and values can be stored, and writes them as JSON. Immutable and thread-safe.
 *
 * <p>A value comes back equal and of the same types, with no annotations; Jackson's are ignored.
 * One that would not stays in memory only. Two references to one object come back as two objects.
 * Only JDK value types and the allowed packages are ever instantiated.
 */
public final class JsonCodec {
  final JsonMapping json;

  private JsonCodec(JsonMapping json) {
    this.json = json;
  }

  /** Starts a codec for JDK value types only. */
  public static Builder builder() {
    return new Builder();
  }

  /** Sets up a {@link JsonCodec}. Not thread-safe. */
  public static final class Builder {
    private final List<String> packages = new ArrayList<>();
    private final List<TypeAdapter<?>> adapters = new ArrayList<>();
    private final List<Consumer<JsonMapper.Builder>> customizers = new ArrayList<>();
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
     * Stores objects of exactly this class as a list of other values, and allows the class.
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

    /** Sets where stored classes are found. The default is the thread's context class loader. */
    public Builder classLoader(ClassLoader classLoader) {
      this.classLoader = requireNonNull(classLoader, "classLoader");
      return this;
    }

    /** Builds the codec. */
    public JsonCodec build() {
      return new JsonCodec(
          new JsonMapping(new AllowedTypes(packages, adapters, classLoader), customizers));
    }
  }
}
