package dev.onlooker.node.gossip;

import dev.onlooker.node.attest.KeyIds;
import dev.onlooker.witness.note.NoteKey;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * Whether this node and another hold each other's keys.
 *
 * @param isUs it has one of this witness's own keys, as a replica does
 * @param objection why its answer could not show what this witness has cosigned
 */
public record KeyMatch(Copy ofOurs, Copy ofTheirs, boolean isUs, Optional<String> objection) {
  /** One side's copy of the other's key. */
  public enum Copy {
    CURRENT,
    OUTDATED,
    MISSING,
    /** A witness of another kind does not say. */
    UNKNOWN
  }

  /** A witness of another kind, which has served a checkpoint with its own cosignature. */
  static KeyMatch ofOtherKind(List<NoteKey> configured) {
    return new KeyMatch(
        Copy.UNKNOWN, configured.isEmpty() ? Copy.MISSING : Copy.CURRENT, false, Optional.empty());
  }

  static KeyMatch ofMember(AdvertisedKeys ours, AdvertisedKeys theirs) {
    return between(ours, theirs, false);
  }

  /**
   * A peer's URL may lead back here by mistake, so it is this witness only if it is meant to be.
   *
   * @param configured the keys that the peer is expected to have, if any are
   */
  static KeyMatch ofPeer(AdvertisedKeys ours, AdvertisedKeys theirs, List<NoteKey> configured) {
    boolean hasThem = meet(KeyIds.of(configured), theirs.own());
    if (meet(ours.own(), theirs.own()) && !hasThem) {
      return new KeyMatch(
          Copy.MISSING, Copy.MISSING, false, Optional.of("its URL leads back to this witness"));
    }
    return between(ours, theirs, !configured.isEmpty() && !hasThem);
  }

  /**
   * The same, given the keys that the other holds under this witness's name. One that we lack may
   * be newer than ours, and we could not recognise what it has cosigned.
   */
  KeyMatch withNamesakes(AdvertisedKeys ours, Set<String> namesakes) {
    return objection.isPresent() || ours.holds().containsAll(namesakes)
        ? this
        : new KeyMatch(
            ofOurs,
            ofTheirs,
            isUs,
            Optional.of(
                "it holds a key of this witness that keys.json lacks, as after restoring a backup"
                    + " from before rotate-key"));
  }

  private static KeyMatch between(AdvertisedKeys ours, AdvertisedKeys theirs, boolean isAnother) {
    Copy ofOurs = copy(ours, theirs.holds());
    Optional<String> objection = Optional.empty();
    if (!meet(ours.inUse(), theirs.holds())) {
      objection =
          Optional.of(
              ofOurs == Copy.OUTDATED
                  ? "it holds only a key that this witness has retired"
                  : "it does not show that it holds this witness's key");
    } else if (isAnother) {
      objection = Optional.of("it does not have the key that the configuration gives for it");
    }
    return new KeyMatch(
        ofOurs,
        isAnother ? Copy.OUTDATED : copy(theirs, ours.holds()),
        meet(ours.own(), theirs.own()),
        objection);
  }

  private static Copy copy(AdvertisedKeys of, Set<String> held) {
    if (meet(of.current(), held)) {
      return Copy.CURRENT;
    }
    return meet(of.own(), held) ? Copy.OUTDATED : Copy.MISSING;
  }

  private static boolean meet(Set<String> some, Set<String> others) {
    return !Collections.disjoint(some, others);
  }

  /** What to warn of. A side that never listed the other's key has made no mistake. */
  public Optional<String> mismatch() {
    if (ofOurs == Copy.OUTDATED) {
      return Optional.of(
          ofTheirs == Copy.OUTDATED
              ? "neither side holds the other's current key"
              : "it does not hold this witness's current key");
    }
    return ofTheirs == Copy.OUTDATED
        ? Optional.of("this node does not hold its current key")
        : Optional.empty();
  }
}
