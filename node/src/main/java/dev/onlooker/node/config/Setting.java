package dev.onlooker.node.config;

import static java.util.Objects.requireNonNull;

import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** One place in a YAML file, which reads itself as a type or says exactly what is wrong with it. */
final class Setting {
  private static final Pattern VARIABLE = Pattern.compile("\\$\\$\\{|\\$\\{(\\w+)(?::-([^}]*))?}");

  interface Parser<T> {
    T parse(String text) throws MalformedException;
  }

  private final String source;

  /** Null for text from outside, in which a variable would leak a secret. */
  private final @Nullable Map<String, String> environment;

  private final String path;
  private final YamlTree.Value value;

  private Setting(
      String source, @Nullable Map<String, String> environment, String path, YamlTree.Value value) {
    this.source = source;
    this.environment = environment;
    this.path = path;
    this.value = value;
  }

  static Setting root(String source, YamlTree.Value value, Map<String, String> environment) {
    return new Setting(source, environment, "", value);
  }

  static Setting literal(String source, YamlTree.Value value) {
    return new Setting(source, null, "", value);
  }

  /** A setting in the same place that has no value. */
  Setting absent() {
    return new Setting(source, environment, path, new YamlTree.Absent(line()));
  }

  /** The YAML that this setting holds as a block of text. Its lines count from the block's top. */
  Setting nestedYaml() {
    String block = source + " (the block on line " + line() + ")";
    return new Setting(block, environment, path, YamlTree.parse(block, text()));
  }

  boolean isMapping() {
    return value instanceof YamlTree.Mapping;
  }

  boolean isSet() {
    return !(value instanceof YamlTree.Absent);
  }

  int line() {
    return value.line();
  }

  /** Checks that this is a mapping with no keys but {@code known}. */
  Setting withKeys(String... known) {
    List<String> names = List.of(known);
    for (YamlTree.Entry entry : entries()) {
      if (!names.contains(entry.key())) {
        throw new ConfigException(
            "%s:%d: unknown key %s%s%s"
                .formatted(
                    source,
                    entry.line(),
                    Text.quote(entry.key()),
                    path.isEmpty() ? "" : " in " + path,
                    advice(entry.key(), names)));
      }
    }
    return this;
  }

  /** The keys of this mapping, in the file's order. */
  List<String> keys() {
    return entries().stream().map(YamlTree.Entry::key).toList();
  }

  private static String advice(String unknown, List<String> known) {
    if (unknown.contains(":")) {
      return "; put a space after the colon";
    }
    int dot = unknown.indexOf('.');
    if (dot > 0 && known.contains(unknown.substring(0, dot))) {
      return "; write it as \"%s: { %s: ... }\""
          .formatted(unknown.substring(0, dot), Text.printable(unknown.substring(dot + 1)));
    }
    return SpellingSuggestion.meant(unknown, known)
        .map(meant -> "; did you mean \"" + meant + "\"?")
        .orElse("; the keys here are: " + String.join(", ", known));
  }

  Setting get(String key) {
    YamlTree.Value child =
        entries().stream()
            .filter(entry -> entry.key().equals(key))
            .map(YamlTree.Entry::value)
            .findAny()
            .orElseGet(() -> new YamlTree.Absent(line()));
    return new Setting(source, environment, path.isEmpty() ? key : path + "." + key, child);
  }

  private List<YamlTree.Entry> entries() {
    if (value instanceof YamlTree.Mapping mapping) {
      return mapping.entries();
    }
    if (isSet()) {
      boolean unspaced =
          value instanceof YamlTree.Scalar scalar && scalar.text().matches("(?s)[A-Za-z]+:[^/ ].*");
      throw error(
          "expected lines of the form \"key: value\""
              + (unspaced ? ", with a space after the colon" : "")
              + (value instanceof YamlTree.Sequence ? ", not a list" : ""));
    }
    return List.of();
  }

  /** The items of a list. A single value is a list of one, and no value a list of none. */
  List<Setting> items() {
    if (!(value instanceof YamlTree.Sequence sequence)) {
      return isSet() ? List.of(this) : List.of();
    }
    return IntStream.range(0, sequence.items().size())
        .mapToObj(
            i -> new Setting(source, environment, path + "[" + i + "]", sequence.items().get(i)))
        .toList();
  }

  /** The same, but there must be one at least. */
  List<Setting> someItems() {
    List<Setting> items = items();
    if (items.isEmpty()) {
      throw missing();
    }
    return items;
  }

  /** Variables are replaced after parsing, so that their values stay text. */
  String text() {
    if (!(value instanceof YamlTree.Scalar scalar)) {
      throw isSet() ? error("expected a single value") : missing();
    }
    String text =
        (environment == null
                ? scalar.text()
                : VARIABLE
                    .matcher(scalar.text())
                    .replaceAll(
                        found ->
                            Matcher.quoteReplacement(
                                found.group(1) == null
                                    ? "${"
                                    : variable(found.group(1), found.group(2)))))
            .strip();
    if (text.isEmpty()) {
      throw missing();
    }
    return text;
  }

  private String variable(String name, @Nullable String fallback) {
    String found = requireNonNull(environment).get(name);
    if (fallback != null && (found == null || found.isEmpty())) {
      return fallback;
    }
    if (found == null) {
      throw error("the environment variable " + name + " is not set");
    }
    return found;
  }

  <T> T as(Parser<T> parser) {
    try {
      return parser.parse(text());
    } catch (MalformedException | InvalidPathException e) {
      throw error(e.getMessage() + PastedText.blame("it", text()));
    }
  }

  <T> T or(T fallback, Parser<T> parser) {
    return isSet() ? as(parser) : fallback;
  }

  <T> Optional<T> ifSet(Function<Setting, T> reader) {
    return isSet() ? Optional.of(reader.apply(this)) : Optional.empty();
  }

  /** A relative path starts at {@code folder}, and {@code ~} is the user's home. */
  Path path(Path folder) {
    return as(text -> UserPaths.resolve(folder, text, environment == null ? Map.of() : environment))
        .normalize();
  }

  /** For a flag that it is not safe to take for false when its value was left out by mistake. */
  boolean explicitFlag(String key) {
    Setting flag = get(key);
    if (!flag.isSet() && entries().stream().anyMatch(entry -> entry.key().equals(key))) {
      throw flag.error("it has no value; write true or false");
    }
    return flag.flag();
  }

  boolean flag() {
    return or(
        false,
        text ->
            switch (text.toLowerCase(Locale.ROOT)) {
              case "true", "yes", "on" -> true;
              case "false", "no", "off" -> false;
              default ->
                  throw new MalformedException("expected true or false, not " + Text.quote(text));
            });
  }

  int count(int fallback) {
    return or(
        fallback,
        text -> {
          String digits =
              text.matches("[1-9][0-9]{0,2}([,_'\\h][0-9]{3}){1,2}")
                  ? text.replaceAll("\\D", "")
                  : text;
          if (!digits.matches("[1-9][0-9]{0,8}")) {
            throw new MalformedException(
                "expected a whole number from 1 to 999999999, not " + Text.quote(text));
          }
          return Integer.parseInt(digits);
        });
  }

  <T> T oneOf(List<T> choices, Function<T, String> nameOf) {
    return as(text -> Choices.parse(text, choices, nameOf));
  }

  ConfigException missing() {
    return new ConfigException(source + ":" + line() + ": \"" + path + "\" is missing; add it");
  }

  ConfigException error(String message) {
    return new ConfigException(located(message));
  }

  /** The message after this setting's file, line and path. */
  String located(String message) {
    return source + ":" + line() + ": " + (path.isEmpty() ? "" : path + ": ") + message;
  }
}
