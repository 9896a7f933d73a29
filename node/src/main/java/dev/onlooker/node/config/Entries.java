package dev.onlooker.node.config;

import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.witness.wire.Internal;
import java.util.List;
import java.util.Optional;

/** Which of a log's entries are read, from fewest to most. */
@Internal
public enum Entries {
  OFF,
  /** Those after the first head that is cosigned once this is set. */
  NEW,
  ALL;

  static Optional<Entries> read(Setting setting) {
    return setting.ifSet(choice -> choice.oneOf(List.of(values()), Alert::nameOf));
  }
}
