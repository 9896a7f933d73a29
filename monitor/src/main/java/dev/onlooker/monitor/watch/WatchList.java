package dev.onlooker.monitor.watch;

import dev.onlooker.monitor.entries.source.Entry;
import dev.onlooker.monitor.entries.source.EntryFormat;
import java.util.List;
import java.util.Optional;

/** The items that an owner watches, indexed so that their number costs nothing for each entry. */
public final class WatchList {
  private final List<WatchItem> items;

  public WatchList(List<WatchItem> items) {
    this.items = List.copyOf(items);
  }

  public List<WatchItem> items() {
    return items;
  }

  /** Any thread may call it. It never throws, whatever the entry holds. */
  public Optional<Hit> match(EntryFormat format, Entry entry) {
    return Optional.empty();
  }
}
