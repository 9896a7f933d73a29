package dev.onlooker.witness;

import dev.onlooker.witness.agtp.CountersignedHead;
import dev.onlooker.witness.agtp.SignedTreeHead;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.note.Checkpoint;
import dev.onlooker.witness.note.Note;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.MalformedException;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;

/** How a log encodes and signs its heads. */
public enum HeadFormat {
  /** A C2SP checkpoint in a signed note. */
  CHECKPOINT("checkpoint"),

  /** An AGTP signed tree head. Its signature does not cover the origin. */
  AGTP("agtp");

  private final String id;

  HeadFormat(String id) {
    this.id = id;
  }

  /** The name in stores and evidence files. */
  public String id() {
    return id;
  }

  public static Optional<HeadFormat> withId(String id) {
    return Arrays.stream(values()).filter(format -> format.id.equals(id)).findFirst();
  }

  /** Of a published head. A CBOR map starts with a byte that no UTF-8 text can start with. */
  static HeadFormat of(byte[] published) {
    return published.length > 0 && (published[0] & 0xe0) == 0xa0 ? AGTP : CHECKPOINT;
  }

  /** The tree that a published head in either format claims. No signature is checked. */
  public static TreeState claimedState(byte[] published) throws MalformedException {
    return switch (of(published)) {
      case CHECKPOINT -> Checkpoint.parse(Note.parse(published)).state();
      case AGTP -> SignedTreeHead.claimedState(CountersignedHead.parse(published).sth().toArray());
    };
  }

  /** A head and its cosignatures as one document. */
  byte[] publish(Bytes signed, List<Bytes> cosignatures) {
    return switch (this) {
      case CHECKPOINT -> Bytes.concat(signed.toArray(), Bytes.concat(cosignatures));
      case AGTP -> CountersignedHead.encode(signed, cosignatures).toArray();
    };
  }
}
