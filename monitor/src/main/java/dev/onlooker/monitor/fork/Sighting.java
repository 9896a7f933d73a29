package dev.onlooker.monitor.fork;

import dev.onlooker.witness.Head;
import dev.onlooker.witness.wire.Text;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** A head, with who saw it and when, where that is known. Only the head is verified. */
public record Sighting(Head head, @Nullable String seenBy, @Nullable Instant seenAt) {
  private static final int MAX_NAME = 200;
  private static final int OVERHEAD = 400;

  public Sighting {
    seenBy = seenBy == null ? null : Text.printable(Text.clip(seenBy, MAX_NAME));
  }

  long size() {
    return head.size();
  }

  /** Roughly the bytes of memory that it holds. */
  int weight() {
    return OVERHEAD + 2 * head.signed().length();
  }
}
