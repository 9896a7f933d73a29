package dev.onlooker.node.gossip;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.MalformedException;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * A node's asking others what it has cosigned, as its peers and its cluster see it. Nothing that
 * goes through here can make it sign more: only a party's whole answer lets a wait end.
 */
public interface RecoveryInquiry {
  /**
   * One asking of everybody. An answer counts only for the round in which it was asked for.
   *
   * @param waitId empty for the round that each start makes
   */
  record Round(Optional<String> waitId) {}

  /** A peer by its URL, or a member by its address. */
  record Party(Kind kind, String address) {
    /** How it is reached. */
    public enum Kind {
      PEER,
      MEMBER
    }

    /** Its name in the store and in messages. */
    @Override
    public String toString() {
      return (kind == Kind.PEER ? "the peer " : "the member ") + address;
    }
  }

  /** This node's, as of now. */
  AdvertisedKeys keyring();

  /** Signs a question, so that a peer may answer it for the logs that it keeps private too. */
  ObjectNode seal(ObjectNode question) throws MalformedException;

  /** Takes heads that may bear our cosignature. Blocks until what they show is stored. */
  void recall(Party.Kind from, List<Bytes> heads);

  /** Whether a key that this witness has in use cosigned a head. */
  boolean isOurs(Bytes head);

  /** Whether a peer has ever served a feed, and so is no witness of another kind. May block. */
  boolean hasBeenAnOnlooker(Party peer);

  /** Takes how the keys stand with a party, whenever that is learned. May block. */
  void met(Party party, KeyMatch keys);

  /** A party has told all that it knows, and that has been recalled. May block. */
  void answered(Round round, Party party, KeyMatch keys);

  /**
   * Takes the names of witnesses that are members only by an entry in DNS. The entry goes when one
   * stops, so from now on every wait is for each of them by its name. May block.
   */
  void discovered(Set<String> witnesses);

  /** The member that has just {@link #answered} is this witness. May block. */
  void answeredAs(Round round, String witness, KeyMatch keys);

  /** Takes why a party has not answered. */
  void failed(Party party, String why);
}
