package dev.onlooker.monitor.fork;

import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.wire.Internal;
import dev.onlooker.witness.wire.Text;

/**
 * A step from outside, and the way that it came. Each way has its own room in the store, so that a
 * flood by one cannot take the place of what came by another.
 *
 * @param channel one of the constants here, or a name for one peer that the peer did not choose
 * @param witness whose own step it is; empty for a head that was only seen or passed on
 * @param ours it is said to be this witness's own step, as from a replica
 */
@Internal
public record IncomingStep(Step step, String channel, String witness, boolean ours) {
  public static final String REPORTS = "reports";

  /** A push whose proof or root was wrong. */
  public static final String FAILED_PUSHES = "failed pushes";

  /** A push that was turned away before its proof counted, and that the log will send again. */
  public static final String PUSHES = "pushes";

  public static final String POLLS = "polls";
  public static final String CLUSTER = "cluster";

  static final String ANSWERS = "answers";
  static final String EVIDENCE = "evidence";

  private static final String VERIFIED = "+";
  private static final int MAX_NAME = 200;

  /** A step that is nobody's own. */
  public IncomingStep(Step step, String channel) {
    this(step, channel, "", false);
  }

  /** The {@code witness} of a step that bears a verified cosignature by this key. */
  public static String cosignedBy(NoteKey key) {
    return VERIFIED + key.label();
  }

  /** The {@code witness} of a step whose sender only says whose it is. */
  public static String claimedFor(String name) {
    return "?" + Text.printable(Text.clip(name, MAX_NAME));
  }

  /** What to call a {@code witness} when passing its step on. */
  public static String nameOf(String witness) {
    return witness.isEmpty() ? "" : witness.substring(1);
  }

  static boolean isVerified(String witness) {
    return witness.startsWith(VERIFIED);
  }
}
