package dev.onlooker.monitor.watch;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.onlooker.monitor.watch.Hit.Fact;
import dev.onlooker.witness.merkle.Hash;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Finds watched modules in the records of Go's checksum database. */
final class ModuleWatch {
  private static final String GO_MOD = "/go.mod";

  private final Map<String, List<String>> byPath = new HashMap<>();
  private int longest;

  ModuleWatch(List<ModuleItem> items) {
    for (ModuleItem item : items) {
      byPath
          .computeIfAbsent(comparable(item.path()), path -> new ArrayList<>())
          .add(item.written());
      longest = Math.max(longest, item.path().length());
    }
  }

  /** Anyone can make the database log a repository on GitHub under another case of its name. */
  private static String comparable(String path) {
    String folded = LetterCase.fold(path);
    return LetterCase.isOnCodeHost(folded) ? folded : path;
  }

  /** A record has a line for the module's files, and one for its go.mod. */
  Optional<Hit> match(byte[] record) {
    if (byPath.isEmpty()) {
      return Optional.empty();
    }
    boolean malformed = record.length == 0;
    // The go command takes any line of a record that names the module, so every line counts.
    for (String line : new String(record, UTF_8).lines().toList()) {
      String[] fields = line.split(" ", -1);
      List<String> items = itemsCovering(fields[0]);
      if (!items.isEmpty() && fields.length == 3) {
        return Optional.of(hit(record, items, fields));
      }
      malformed |= fields.length != 3 && !line.isEmpty();
    }
    return malformed
        ? Optional.of(SignerWatch.malformed("go.sum", "a line is not a path, a version and a hash"))
        : Optional.empty();
  }

  private static Hit hit(byte[] record, List<String> items, String[] fields) {
    String version = fields[1];
    var facts = new EnumMap<Fact, String>(Fact.class);
    facts.put(
        Fact.VERSION,
        version.endsWith(GO_MOD)
            ? version.substring(0, version.length() - GO_MOD.length())
            : version);
    facts.put(Fact.MODULE_HASH, fields[2]);
    return new Hit(
        Hit.Kind.MODULE,
        // Not the version alone: a second hash for one version is news.
        Hash.leaf(record),
        items,
        fields[0],
        List.of(fields[0]),
        facts,
        List.of(),
        Optional.empty());
  }

  /** The longest first. */
  private List<String> itemsCovering(String module) {
    String path = comparable(module);
    var items = new ArrayList<String>();
    for (int end = Math.min(path.length(), longest); end > 0; end--) {
      if (isBoundary(path, end)) {
        items.addAll(byPath.getOrDefault(path.substring(0, end), List.of()));
      }
    }
    return items.stream().distinct().toList();
  }

  /** An element ends here, or all that is left of it is {@code .git} or gopkg.in's {@code .v3}. */
  private static boolean isBoundary(String path, int at) {
    if (at == path.length() || path.charAt(at) == '/') {
      return true;
    }
    if (path.charAt(at) != '.' || path.lastIndexOf('/', at) < 0) {
      return false;
    }
    int slash = path.indexOf('/', at);
    String suffix = path.substring(at, slash < 0 ? path.length() : slash);
    return suffix.equals(".git")
        || (path.startsWith("gopkg.in/") && suffix.matches("\\.v\\d+(-unstable)?"));
  }
}
