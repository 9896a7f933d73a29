package dev.onlooker.monitor.trail;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.witness.wire.Internal;

/** One format's rules. An instance reads one trail, and throws {@link Broken} at the first flaw. */
@Internal
public interface TrailFormat {
  /** Takes the next JSON object, and gives each record in it to {@link Walk#record}. */
  void take(ObjectNode value);

  /** The trail has ended. */
  default void end() {}
}
