package dev.onlooker.node.config;

import dev.onlooker.monitor.watch.DomainItem;
import dev.onlooker.monitor.watch.Expected;
import dev.onlooker.monitor.watch.KeyItem;
import dev.onlooker.monitor.watch.SubjectKeys;
import dev.onlooker.monitor.watch.WatchItem;
import dev.onlooker.witness.wire.Internal;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.stream.Stream;

/**
 * What the owner watches for in entries.
 *
 * @param bytesPerSecond the cap on what is fetched to read them
 * @param renewalWait how long a certificate's notice waits for its key to be written to the files
 *     of {@code expected}
 * @param listFiles the lists and key files that the items come from
 * @param listWarnings what is doubtful in those
 * @param source what names those files, if a node is to read them again
 */
@Internal
public record Watching(
    List<WatchItem> items,
    ExpectedKeys own,
    OptionalLong bytesPerSecond,
    Duration renewalWait,
    List<Path> listFiles,
    List<String> listWarnings,
    Optional<WatchListSetting> source) {
  private static final Duration DEFAULT_RENEWAL_WAIT = Duration.ofSeconds(10);
  private static final Duration LONGEST_RENEWAL_WAIT = Duration.ofHours(1);

  public static final Watching NONE = new Watching(List.of(), Expected.NONE, OptionalLong.empty());

  public Watching(List<WatchItem> items, Expected expected, OptionalLong bytesPerSecond) {
    this(
        items,
        ExpectedKeys.of(expected),
        bytesPerSecond,
        DEFAULT_RENEWAL_WAIT,
        List.of(),
        List.of(),
        Optional.empty());
  }

  /** Reads its keys from among the top level's. */
  static Watching read(Setting root, Path folder) {
    var source = new WatchListSetting(root.get("watchlist"), folder);
    WatchListReader reader = source.read();
    Setting cap = root.get("limits").get("entryBandwidth");
    return new Watching(
        reader.items(),
        ExpectedKeys.read(root.get("expected"), folder),
        cap.isSet() ? OptionalLong.of(cap.as(Bandwidth::parse)) : OptionalLong.empty(),
        root.get("limits").get("renewalWait").or(DEFAULT_RENEWAL_WAIT, Watching::parseWait),
        reader.files(),
        reader.warnings(),
        Optional.of(source).filter(kept -> !reader.files().isEmpty()));
  }

  private static Duration parseWait(String text) throws MalformedException {
    if (text.matches("(?i)none|0s?")) {
      return Duration.ZERO;
    }
    Duration wait = Durations.parse(text);
    if (wait.compareTo(LONGEST_RENEWAL_WAIT) > 0) {
      throw new MalformedException(
          "it may be 1h at most, since a stranger's certificate waits as long");
    }
    return wait;
  }

  /**
   * What {@code --domain} and {@code --watchlist} name. A file is Cert Spotter's, rekor-monitor's
   * or ours, and the last of ours that has {@code expected} gives that too.
   *
   * @throws ConfigException naming the option, or the file and line
   */
  public static Watching ofOptions(List<String> domains, List<Path> files) {
    var reader = new WatchListReader(System.getenv());
    for (String domain : domains) {
      try {
        reader.add(DomainItem.parseNameOrAddress(PastedText.unwrap(domain).strip()));
      } catch (MalformedException e) {
        throw new ConfigException("--domain: " + e.getMessage() + PastedText.blame("it", domain));
      }
    }
    ExpectedKeys own = ExpectedKeys.NONE;
    for (Path file : files) {
      Setting expected = reader.addFile(file);
      if (expected.isSet()) {
        own = ExpectedKeys.read(expected, file.toAbsolutePath().resolveSibling(""));
      }
    }
    return new Watching(
        reader.items(),
        own,
        OptionalLong.empty(),
        Duration.ZERO,
        reader.files(),
        reader.warnings(),
        Optional.empty());
  }

  public Expected expected() {
    return own.expected();
  }

  /**
   * The same, with what the watch list's files hold now. It blocks.
   *
   * @throws ConfigException naming the file and the line
   */
  public Watching withListsReadAgain() {
    return source
        .map(WatchListSetting::read)
        .map(
            now ->
                new Watching(
                    now.items(),
                    own,
                    bytesPerSecond,
                    renewalWait,
                    now.files(),
                    now.warnings(),
                    source))
        .orElse(this);
  }

  /** The same, with what the files of {@code expected} hold now. It blocks, and never fails. */
  public Watching withExpectedReadAgain() {
    return new Watching(
        items, own.readAgain(), bytesPerSecond, renewalWait, listFiles, listWarnings, source);
  }

  /** Every file and folder that was read. When one changes, so may this. */
  public List<Path> files() {
    return Stream.concat(listFiles.stream(), own.files().stream()).distinct().toList();
  }

  /** Whatever may not do what its owner thinks. */
  public List<String> warnings() {
    var warnings = new ArrayList<>(listWarnings);
    warnings.addAll(own.warnings());
    for (WatchItem item : items) {
      if (item instanceof KeyItem key && isSilenced(key)) {
        warnings.add(
            "watchlist: the key %s is also expected, so its use is recorded but nobody is told"
                .formatted(Text.quote(key.written())));
      }
    }
    return warnings;
  }

  private boolean isSilenced(KeyItem key) {
    return key.spkis().stream()
        .anyMatch(spki -> expected().keys().contains(SubjectKeys.id(spki.toArray())));
  }
}
