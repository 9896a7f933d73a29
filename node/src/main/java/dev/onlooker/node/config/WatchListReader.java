package dev.onlooker.node.config;

import dev.onlooker.monitor.watch.DomainItem;
import dev.onlooker.monitor.watch.HeldKey;
import dev.onlooker.monitor.watch.IpItem;
import dev.onlooker.monitor.watch.KeyItem;
import dev.onlooker.monitor.watch.ModuleItem;
import dev.onlooker.monitor.watch.WatchItem;
import dev.onlooker.witness.wire.MalformedException;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Reads {@code watchlist}, and the files that it names. */
final class WatchListReader {
  private static final int MAX_FILE = 128 << 20;
  private static final List<String> ONLY_DOMAIN = List.of("domain");

  /** How YAML's first line starts. No name or address does. */
  private static final Pattern YAML =
      Pattern.compile(
          "---(?!-)|-([\\s\\h]|$)|\\{|%YAML|\\[(?![\\p{XDigit}:]+])|[\"']?\\w+[\"']?:([\\s\\h]|$)");

  private final List<WatchItem> items = new ArrayList<>();
  private final Set<Path> files = new LinkedHashSet<>();
  private final Set<Path> lists = new HashSet<>();
  private final List<String> warnings = new ArrayList<>();
  private final Map<String, String> environment;
  private Setting expected = Setting.literal("", new YamlTree.Absent(0));

  WatchListReader(Map<String, String> environment) {
    this.environment = environment;
  }

  void add(WatchItem item) {
    items.add(item);
  }

  /** A relative path starts at {@code folder}. */
  void addAll(Setting list, Path folder) {
    for (Setting item : list.items()) {
      if (!item.isMapping()) {
        add(item.as(DomainItem::parseNameOrAddress));
      } else if (item.keys().equals(ONLY_DOMAIN)) {
        // A long list is nearly all such, and they need none of the checks.
        addDomains(item.get("domain").someItems());
      } else {
        addMapping(item, folder);
      }
    }
  }

  private void addMapping(Setting item, Path folder) {
    item.withKeys("domain", "ip", "identity", "issuer", "key", "module", "file");
    List<String> kinds =
        Stream.of("domain", "ip", "identity", "key", "module", "file")
            .filter(kind -> item.get(kind).isSet())
            .toList();
    if (kinds.size() != 1) {
      throw item.error(
          kinds.isEmpty()
              ? "give a domain, ip, identity, key, module or file"
              : "it has both %s and %s; start each item with its own \"- \""
                  .formatted(kinds.get(0), kinds.get(1)));
    }
    String kind = kinds.get(0);
    if (item.get("issuer").isSet() && !kind.equals("identity")) {
      throw item.get("issuer").error("it goes only with an identity");
    }
    List<Setting> values = item.get(kind).someItems();
    switch (kind) {
      case "domain" -> addDomains(values);
      case "ip" -> values.forEach(value -> add(value.as(IpItem::parse)));
      case "key" -> values.forEach(value -> add(key(value, folder)));
      case "identity" -> items.addAll(SignerItems.identities(item, warnings::add));
      case "module" -> values.forEach(value -> add(value.as(ModuleItem::parse)));
      default -> values.forEach(value -> addFile(value, folder));
    }
  }

  private void addDomains(List<Setting> values) {
    values.forEach(value -> add(value.as(DomainItem::parseNameOrAddress)));
  }

  private KeyItem key(Setting value, Path folder) {
    return value.as(
        written -> {
          List<HeldKey> inline = KeyFiles.inline(written);
          if (!inline.isEmpty()) {
            return KeyFiles.item(written, inline);
          }
          Path file = value.path(folder);
          files.add(file);
          List<HeldKey> held = KeyFiles.read(file);
          try {
            return KeyFiles.item(written, held);
          } catch (MalformedException e) {
            throw new MalformedException(file + ": " + e.getMessage());
          }
        });
  }

  private void addFile(Setting value, Path folder) {
    Path file = value.path(folder);
    String text;
    try {
      TextFile.requireRegular(file);
      text = textOf(file);
    } catch (ConfigException e) {
      throw value.error(String.valueOf(e.getMessage()));
    }
    addText(file, text);
  }

  /** Reads a file of any kind, and gives its {@code expected} if it is a node's configuration. */
  Setting addFile(Path file) {
    expected = expected.absent();
    addText(file, textOf(file));
    return expected;
  }

  private static String textOf(Path file) {
    try {
      return TextFile.read(file, MAX_FILE);
    } catch (MalformedException e) {
      throw new ConfigException(file + ": " + e.getMessage());
    }
  }

  void addText(Path file, String text) {
    files.add(file);
    // A file that names itself, or is named twice, has nothing more to give.
    if (!lists.add(realPath(file))) {
      return;
    }
    int before = items.size();
    if (text.indexOf(0) >= 0) {
      throw new ConfigException(file + ": it is not a text file, since it has zero bytes");
    }
    if (YAML.matcher(firstLine(text)).lookingAt()) {
      addYaml(file, text);
    } else {
      items.addAll(DomainListFile.read(file.toString(), text, warnings::add));
    }
    if (items.size() == before) {
      warnings.add(file + " has nothing to watch");
    }
  }

  private static Path realPath(Path file) {
    try {
      return file.toRealPath();
    } catch (IOException e) {
      return file;
    }
  }

  private static String firstLine(String text) {
    return text.lines()
        .map(String::strip)
        .filter(line -> !line.isEmpty() && !line.startsWith("#"))
        .findFirst()
        .orElse("");
  }

  private void addYaml(Path file, String text) {
    YamlTree.Value tree = YamlTree.parse(file.toString(), text);
    Setting root = Setting.root(file.toString(), tree, environment);
    Path folder = file.toAbsolutePath().resolveSibling("");
    if (!(tree instanceof YamlTree.Mapping mapping)) {
      addAll(root, folder);
    } else if (mapping.entries().stream().anyMatch(entry -> entry.key().equals("watchlist"))) {
      addAll(root.get("watchlist"), folder);
      expected = root.get("expected");
    } else if (RekorMonitorFile.recognises(root)) {
      items.addAll(RekorMonitorFile.read(Setting.literal(file.toString(), tree), warnings::add));
    } else {
      throw root.error(
          "it has neither \"watchlist\" nor rekor-monitor's \"monitoredValues\", and is not a list"
              + " with a name on each line");
    }
  }

  List<WatchItem> items() {
    return List.copyOf(items);
  }

  List<Path> files() {
    return List.copyOf(files);
  }

  List<String> warnings() {
    return List.copyOf(warnings);
  }
}
