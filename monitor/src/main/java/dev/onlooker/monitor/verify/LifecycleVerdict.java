package dev.onlooker.monitor.verify;

import dev.onlooker.witness.agtp.Lifecycle;
import dev.onlooker.witness.verify.TrustedKeys;
import java.util.Optional;

/** What {@link ReceiptVerifier} found of a lifecycle stream whose signatures are all good. */
public record LifecycleVerdict(Lifecycle stream, Optional<Flaw> flaw) {
  /** Why a stream is not verified. */
  public enum Flaw {
    /** An event cannot follow those before it. {@link Lifecycle#impossible} lists them. */
    IMPOSSIBLE_TRANSITION,
    /** None of its events is of a lifecycle. */
    NO_EVENTS,
    /** The trusted keys ask for witnesses, and a stream has none. */
    NOT_WITNESSED
  }

  static LifecycleVerdict of(Lifecycle stream, TrustedKeys trusted) {
    Flaw flaw = null;
    if (!stream.impossible().isEmpty()) {
      flaw = Flaw.IMPOSSIBLE_TRANSITION;
    } else if (stream.events() == 0) {
      flaw = Flaw.NO_EVENTS;
    } else if (!trusted.allWitnesses().isEmpty()) {
      flaw = Flaw.NOT_WITNESSED;
    }
    return new LifecycleVerdict(stream, Optional.ofNullable(flaw));
  }

  public boolean isVerified() {
    return flaw.isEmpty();
  }
}
