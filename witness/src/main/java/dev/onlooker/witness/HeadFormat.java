package dev.onlooker.witness;

import dev.onlooker.witness.agtp.CountersignedHead;
import dev.onlooker.witness.wire.Bytes;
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

  /** A head and its cosignatures as one document. */
  byte[] publish(Bytes signed, List<Bytes> cosignatures) {
    return switch (this) {
      case CHECKPOINT -> Bytes.concat(signed.toArray(), Bytes.concat(cosignatures));
      case AGTP -> CountersignedHead.encode(signed, cosignatures).toArray();
    };
  }
}
