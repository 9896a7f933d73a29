package dev.onlooker.monitor.watch;

import dev.onlooker.monitor.entries.source.EntryFormat;

/** One thing that an owner wants to hear of. */
public interface WatchItem {
  /** As the owner wrote it. */
  String written();

  /** Whether an entry of this format can ever match it. */
  boolean canMatch(EntryFormat format);
}
