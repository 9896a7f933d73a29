package dev.onlooker.node.config;

import dev.onlooker.witness.wire.Internal;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * The setting {@code watchlist} as it was loaded, so that the files that it names can be read
 * again.
 */
@Internal
public final class WatchListSetting {
  private final Setting setting;
  private final Path folder;

  WatchListSetting(Setting setting, Path folder) {
    this.setting = setting;
    this.folder = folder;
  }

  WatchListReader read() {
    var reader = new WatchListReader(System.getenv());
    reader.addAll(setting, folder);
    return reader;
  }

  /** What the setting says is compared as the items that it gives, however it was written. */
  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof WatchListSetting that && folder.equals(that.folder);
  }

  @Override
  public int hashCode() {
    return folder.hashCode();
  }
}
