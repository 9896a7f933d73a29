package dev.onlooker.node.config;

import dev.onlooker.monitor.watch.Expected;
import dev.onlooker.monitor.watch.WatchItem;
import dev.onlooker.witness.wire.Internal;
import java.nio.file.Path;
import java.util.List;
import java.util.OptionalLong;

/**
 * What the owner watches for in entries.
 *
 * @param bytesPerSecond the cap on what is fetched to read them
 */
@Internal
public record Watching(List<WatchItem> items, Expected expected, OptionalLong bytesPerSecond) {
  public static final Watching NONE = new Watching(List.of(), Expected.NONE, OptionalLong.empty());

  /** Reads its keys from among the top level's. */
  static Watching read(Setting root, Path folder) {
    return NONE;
  }
}
