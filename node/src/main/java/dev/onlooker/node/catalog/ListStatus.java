package dev.onlooker.node.catalog;

import dev.onlooker.node.config.ListConfig;
import dev.onlooker.witness.wire.Internal;
import java.time.Instant;
import java.util.List;
import java.util.Optional;

/**
 * How following a list is going.
 *
 * @param fault why it is not in force as it stands, if it is not
 */
@Internal
public record ListStatus(ListConfig list, Optional<Fault> fault) {
  /** What is wrong in one sentence, and the errors behind it. */
  public record Fault(String summary, Instant since, List<String> errors) {}
}
