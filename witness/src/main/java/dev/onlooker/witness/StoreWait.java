package dev.onlooker.witness;

import dev.onlooker.witness.wire.Internal;
import java.time.Instant;

/**
 * A store's record that it may have gone back in time. Nothing is signed while it is open.
 *
 * @param id tells the answers to this wait from those to an earlier one
 * @param detail what was noticed, for the operator; may be empty
 */
@Internal
public record StoreWait(String id, Reason reason, Instant since, String detail) {
  /** Why the store is in doubt. */
  public enum Reason {
    RESTORED("its store was restored from a backup"),
    WENT_BACK("its store has lost commits"),
    FAILED_OVER("its database is on another server or timeline, and may have lost commits"),
    /** Commits were replicated synchronously, so it also ends once no replica misses one. */
    SWITCHED_OVER(
        "its database has failed over, and a replica has yet to find that no commit is missing");

    private final String words;

    Reason(String words) {
      this.words = words;
    }

    /** A clause about the witness. */
    public String words() {
      return words;
    }
  }
}
