package dev.onlooker.witness.wire;

/** Bounds on input from anyone. */
@Internal
public final class Limits {
  /** Bytes in a request body, or in a fetched head or proof. */
  public static final int MESSAGE_BYTES = 512 * 1024;

  /** Signature lines in one note. */
  public static final int SIGNATURE_LINES = 100;

  /** Proof lines in one request to a witness. */
  public static final int PROOF_LINES = 63;

  /** Levels of nesting in JSON, CBOR and YAML. */
  public static final int NESTING = 100;

  private Limits() {}
}
