package dev.onlooker.node.config;

import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.wire.Internal;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A statement that an AGTP log must go on proving.
 *
 * @param leaf its leaf hash, for a log whose leaves are whole statements
 */
@Internal
public record Watched(Hash statement, Optional<Hash> leaf) {
  private static final int MAX_FILE = 4 << 20;
  private static final Pattern HASHES = Pattern.compile("(\\p{XDigit}{64})(?::(\\p{XDigit}{64}))?");

  /**
   * Each item is a hash, or a file with one on each line. With no {@code folder}, it cannot be a
   * file.
   */
  static List<Watched> readAll(Setting list, Optional<Path> folder) {
    return list.items().stream()
        .flatMap(
            item ->
                item
                    .as(
                        text ->
                            folder.isEmpty() || text.matches("[\\p{XDigit}:]{32,}")
                                ? List.of(parse(text))
                                : readFile(UserPaths.resolve(folder.get(), text)))
                    .stream())
        .distinct()
        .toList();
  }

  private static List<Watched> readFile(Path file) throws MalformedException {
    var found = new ArrayList<Watched>();
    List<String> lines =
        TextFile.read(file, MAX_FILE)
            .lines()
            .map(line -> PastedText.plainSpaces(line.replaceFirst("#.*", "")))
            .toList();
    for (int i = 0; i < lines.size(); i++) {
      try {
        if (!lines.get(i).isEmpty()) {
          found.add(parse(lines.get(i)));
        }
      } catch (MalformedException e) {
        throw new ConfigException(file + ":" + (i + 1) + ": " + e.getMessage());
      }
    }
    return found;
  }

  private static Watched parse(String text) throws MalformedException {
    Matcher parts = HASHES.matcher(text);
    if (!parts.matches()) {
      throw new MalformedException(
          "expected a statement's SHA-256, in 64 hex digits, not " + Text.quote(text));
    }
    return new Watched(
        Hash.fromHex(parts.group(1), "it"),
        parts.group(2) == null
            ? Optional.empty()
            : Optional.of(Hash.fromHex(parts.group(2), "it")));
  }

  @Override
  public String toString() {
    return statement.hex() + leaf.map(hash -> ":" + hash.hex()).orElse("");
  }
}
