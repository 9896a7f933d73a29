package dev.onlooker.node.entries;

import dev.onlooker.monitor.match.Matches;
import dev.onlooker.monitor.watch.WatchList;
import dev.onlooker.node.config.Watching;
import java.util.function.Supplier;

/** The watch list that is in force. */
public final class CurrentWatch implements Supplier<Reading.Watch> {
  private final Matches matches;
  private volatile Runnable onChange = () -> {};
  private volatile Reading.Watch watch;

  public CurrentWatch(Watching watching, Matches matches) {
    this.matches = matches;
    watch = new Reading.Watch(new WatchList(watching.items()), watching.expected());
    var unused = matches.expect(watching.expected());
  }

  @Override
  public Reading.Watch get() {
    return watch;
  }

  public synchronized void reloaded(Watching watching) {
    if (!watching.items().isEmpty()) {
      matches.keepPrivate();
    }
    var unused = matches.expect(watching.expected());
    watch = new Reading.Watch(new WatchList(watching.items()), watching.expected());
    onChange.run();
  }

  public void onChange(Runnable listener) {
    onChange = listener;
  }
}
