package dev.onlooker.monitor.fork;

import dev.onlooker.witness.Head;
import dev.onlooker.witness.wire.Text;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** A head, with who saw it and when, where that is known. Only the head is verified. */
public record Sighting(Head head, @Nullable String seenBy, @Nullable Instant seenAt) {
  private static final int MAX_NAME = 200;

  public Sighting {
    seenBy = seenBy == null ? null : Text.printable(Text.clip(seenBy, MAX_NAME));
  }

  long size() {
    return head.size();
  }
}
