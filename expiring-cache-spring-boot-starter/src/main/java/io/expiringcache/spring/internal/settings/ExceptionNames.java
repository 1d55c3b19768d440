package io.expiringcache.spring.internal.settings;

import io.expiringcache.spring.internal.settings.diagnostics.SettingProblems;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;

/**
 * A list of exception classes, by name. They are loaded in a step of their own, since the settings
 * are also read before the context is refreshed, when no class of the application should be loaded.
 */
public record ExceptionNames(List<RawProperty> names) {

  public static ExceptionNames parse(List<RawProperty> written) {
    List<RawProperty> names = written.stream().flatMap(RawProperty::items).toList();
    return new ExceptionNames(names.size() == 1 && names.get(0).isNone() ? List.of() : names);
  }

  /** Leaves out and notes a name that is not that of an exception which this class loader has. */
  List<Class<?>> load(ClassLoader loader, SettingProblems problems) {
    List<Class<?>> types = new ArrayList<>();
    for (RawProperty name : names) {
      try {
        types.add(load(name, loader));
      } catch (InvalidSettingException mistake) {
        problems.add(mistake, name.tolerated());
      }
    }
    return List.copyOf(types);
  }

  private static Class<?> load(RawProperty name, ClassLoader loader) {
    Class<?> type;
    try {
      type = find(name.text(), loader);
    } catch (ClassNotFoundException e) {
      throw name.refuse(
          "there is no such class",
          "Write an exception's full name, such as java.io.IOException, or add the dependency that has it.");
    } catch (LinkageError e) {
      throw name.refuse(
          "the class cannot be loaded: " + e,
          "Check the name's letter case, and add the dependencies that the class needs.");
    }
    if (!Throwable.class.isAssignableFrom(type)) {
      throw name.refuse(
          "it is not an exception",
          "Name a class that extends Throwable, such as java.io.IOException.");
    }
    return type;
  }

  /** Any of the last dots may stand for the $ of a nested class. */
  private static Class<?> find(String name, ClassLoader loader) throws ClassNotFoundException {
    try {
      return Class.forName(name, false, loader);
    } catch (ClassNotFoundException e) {
      int dot = name.lastIndexOf('.');
      if (dot < 0) {
        throw e;
      }
      return find(name.substring(0, dot) + '$' + name.substring(dot + 1), loader);
    }
  }

  @Override
  public String toString() {
    return names.isEmpty()
        ? "none"
        : names.stream().map(RawProperty::text).collect(Collectors.joining(", "));
  }
}
