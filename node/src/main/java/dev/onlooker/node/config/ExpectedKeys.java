package dev.onlooker.node.config;

import dev.onlooker.monitor.watch.Expected;
import dev.onlooker.monitor.watch.HeldKey;
import dev.onlooker.monitor.watch.SubjectKeys;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.wire.Internal;
import dev.onlooker.witness.wire.MalformedException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * The setting {@code expected}, and what its files held when they were read.
 *
 * @param spelt the keys that the setting itself spells out
 * @param paths the files and folders that it names
 * @param files those, and every folder and file that was read below them
 */
@Internal
public record ExpectedKeys(
    Set<Hash> spelt, List<Path> paths, Expected expected, List<Path> files, List<String> warnings) {
  static final ExpectedKeys NONE = of(Expected.NONE);

  static ExpectedKeys of(Expected expected) {
    return new ExpectedKeys(expected.keys(), List.of(), expected, List.of(), List.of());
  }

  /** A path that cannot be read is an error here, since it is most likely mistyped. */
  static ExpectedKeys read(Setting setting, Path folder) {
    var spelt = new HashSet<Hash>();
    var paths = new ArrayList<Path>();
    var search = new KeySearch();
    for (Setting item : setting.items()) {
      List<HeldKey> inline = item.as(KeyFiles::inline);
      if (!inline.isEmpty()) {
        spelt.addAll(item.as(text -> ids(KeySearch.requireOwn(inline))));
        continue;
      }
      Path path = item.path(folder);
      paths.add(path);
      try {
        search.add(path);
      } catch (MalformedException e) {
        throw item.error(String.valueOf(e.getMessage()));
      }
    }
    return found(Set.copyOf(spelt), List.copyOf(paths), search);
  }

  /** What the files hold now. It blocks, and whatever cannot be read is a warning. */
  public ExpectedKeys readAgain() {
    var search = new KeySearch();
    for (Path path : paths) {
      try {
        search.add(path);
      } catch (MalformedException e) {
        search.warn(String.valueOf(e.getMessage()));
      }
    }
    return found(spelt, paths, search);
  }

  private static ExpectedKeys found(Set<Hash> spelt, List<Path> paths, KeySearch search) {
    var keys = new HashSet<>(spelt);
    keys.addAll(ids(HeldKey.withoutAuthorities(search.keys())));
    return new ExpectedKeys(
        spelt,
        paths,
        new Expected(Set.copyOf(keys), search.earlierCertificates()),
        search.files(),
        search.warnings());
  }

  private static List<Hash> ids(List<HeldKey> keys) {
    return keys.stream().map(key -> SubjectKeys.id(key.spki().toArray())).toList();
  }
}
