package io.expiringcache.spring.internal.settings;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** What one property source, such as a file, says under the prefix. */
final class PropertyLayer {
  /** Environment variables cannot spell a name exactly, so theirs match loosely. */
  final boolean loose;

  /** These are the variables that lack the application's environment prefix. Boot skips them. */
  final boolean unprefixed;

  /** The properties below our prefix, right or wrong. */
  final List<String> names = new ArrayList<>();

  final PropertySection global = new PropertySection("");
  final Map<String, RawProperty> tiers = new LinkedHashMap<>();
  final Map<String, PropertySection> caches = new LinkedHashMap<>();

  private final BootSource source;
  private final Set<String> listedAtFirst;
  private final boolean silent;

  PropertyLayer(BootSource source, boolean unprefixed) {
    this.source = source;
    this.unprefixed = unprefixed;
    this.loose = source.holdsVariables();
    this.listedAtFirst = source.names().collect(Collectors.toCollection(HashSet::new));
    this.silent = unprefixed || source.hasNoSettings();
  }

  PropertySection cache(String name, String path) {
    return caches.computeIfAbsent(name, unused -> new PropertySection(path));
  }

  /**
   * Returns the properties that may give one value, the better first. Boot has the first word. The
   * listed spelling follows, since it may be one that Boot cannot read.
   *
   * @param listed the properties of this layer that mean the setting
   * @param paths the spellings to ask Boot for, until it finds one
   */
  Stream<List<RawProperty>> candidates(List<RawProperty> listed, List<String> paths, boolean list) {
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
