package io.expiringcache.spring.internal.settings.source;

import io.expiringcache.spring.internal.settings.RawProperty;
import io.expiringcache.spring.internal.settings.declared.SettingNames;
import io.expiringcache.spring.internal.settings.declared.Spelling;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** What one property source, such as a file, says under the prefix. */
public final class PropertyLayer {
  /** Environment variables cannot spell a name exactly, so theirs match loosely. */
  final boolean loose;

  /** These are the variables that lack the application's environment prefix. Boot skips them. */
  final boolean unprefixed;

  /** The properties below our prefix, right or wrong. */
  private final List<String> names = new ArrayList<>();

  final Set<String> tiers = new LinkedHashSet<>();

  /** Each cache's path below the prefix as the source first spells it, such as caches[a]. */
  final Map<String, String> caches = new LinkedHashMap<>();

  /** The names of the caches by their plain spelling, so that many caches are read quickly. */
  private final Map<String, Set<String>> spellings = new HashMap<>();

  /** A path has a property for each way in which it is spelt, and a list for each index. */
  private final Map<String, List<RawProperty>> byPath = new HashMap<>();

  private final SourceBinder source;
  private final Set<String> listedAtFirst;
  private final boolean silent;

  public PropertyLayer(SourceBinder source, boolean unprefixed) {
    this.source = source;
    this.unprefixed = unprefixed;
    this.loose = source.holdsVariables();
    this.listedAtFirst = source.names().collect(Collectors.toCollection(HashSet::new));
    this.silent = unprefixed || source.hasNoSettings();
  }

  public void addName(String name) {
    names.add(name);
  }

  public List<String> names() {
    return List.copyOf(names);
  }

  public void add(String path, RawProperty written) {
    byPath.computeIfAbsent(path, unused -> new ArrayList<>()).add(written);
  }

  public void addTier(String name, RawProperty written) {
    tiers.add(name);
    add("tiers." + name, written);
  }

  public boolean hasCache(String name) {
    return caches.containsKey(name);
  }

  /** Returns the path that the cache's keys are added under. */
  public String addCache(String name, boolean bracketed) {
    spellings.computeIfAbsent(Spelling.plain(name), unused -> new LinkedHashSet<>()).add(name);
    return caches.computeIfAbsent(
        name, unused -> bracketed ? "caches[" + name + "]." : "caches." + name + ".");
  }

  /** The listed caches whose names differ from this one in letter case and punctuation at most. */
  Stream<String> cachesLike(String name) {
    return spellings.getOrDefault(Spelling.plain(name), Set.of()).stream();
  }

  /**
   * Returns the properties that may give one value, the better first. Boot has the first word. The
   * listed spelling follows, since it may be one that Boot cannot read.
   *
   * @param listedPaths the paths under which this layer may list the value
   * @param paths the spellings to ask Boot for, until it finds one
   */
  Stream<List<RawProperty>> candidates(
      Stream<String> listedPaths, List<String> paths, boolean list) {
    List<RawProperty> listed =
        listedPaths.map(byPath::get).filter(Objects::nonNull).findFirst().orElse(List.of());
    List<RawProperty> last =
        list || listed.isEmpty() ? listed : listed.subList(listed.size() - 1, listed.size());
    List<RawProperty> chosen =
        (silent ? Stream.<String>empty() : paths.stream())
            .map(path -> own(source.bind(path, list), listed))
            .filter(found -> !found.isEmpty())
            .findFirst()
            // A composite lists its strongest member's names first.
            .orElse(source.isComposite() && !list ? listed.stream().limit(1).toList() : last);
    return (chosen.equals(last)
            ? Stream.of(last)
            : Stream.of(chosen.stream().map(RawProperty::asTolerated).toList(), last))
        .filter(candidate -> !candidate.isEmpty());
  }

  /** Boot takes a/b and ab for one name, so its answer may belong to another cache. */
  private List<RawProperty> own(List<RawProperty> bound, List<RawProperty> listed) {
    if (bound.isEmpty() || isOnlyKnownToBoot(bound.get(0).property())) {
      return bound;
    }
    String name = bound.get(0).property();
    List<RawProperty> same = listed.stream().filter(each -> each.property().equals(name)).toList();
    return same.isEmpty() || SettingNames.withoutIndex(name).equals(name) ? same : listed;
  }

  /** A name that has been listed since this layer was read belongs to a later reading. */
  private boolean isOnlyKnownToBoot(String name) {
    String plain = Spelling.plain(name);
    return !names.contains(name)
        && names.stream().map(Spelling::plain).noneMatch(plain::equals)
        && (listedAtFirst.contains(name) || source.names().noneMatch(name::equals));
  }
}
