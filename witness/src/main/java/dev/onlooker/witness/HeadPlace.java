package dev.onlooker.witness;

import dev.onlooker.witness.wire.Internal;

/** Where a head that bears this witness's cosignature lies, by what its store remembers. */
@Internal
public enum HeadPlace {
  /** It is proven to be the stored head, or a prefix of it. */
  ON_BRANCH,

  /**
   * It is older than the history that is kept, and was cosigned while this store was in unbroken
   * service. Anyone can replay such a head, so it must not stop a log.
   */
  EXPIRED,

  /** It is older than the history that is kept, and the store may or may not have cosigned it. */
  UNPROVEN,

  /** This store did not cosign it. */
  FORGOTTEN;

  public boolean stopsTheLog() {
    return this == UNPROVEN || this == FORGOTTEN;
  }
}
