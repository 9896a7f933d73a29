package dev.onlooker.witness.agtp;

import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.crypto.PublicKey;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** An AGTP statement that passes the acceptance checks of draft-hood-agtp-log, section 6. */
public final class Statement {
  static final String EVENT_TYPE = "agtp-event-type";
  static final String SUBJECT = "agtp-subject";
  private static final String WHAT = "the statement";
  private static final String GENESIS = "agent-genesis";

  private final Bytes encoded;
  private final EventType type;
  private final Hash subject;
  private final String issuer;
  private final Instant issuedAt;
  private final long position;
  private final @Nullable Bytes genesis;

  private Statement(Bytes encoded, CborFields headers, CborFields payload)
      throws MalformedException {
    this.encoded = encoded;
    issuer = headers.text("agtp-issuer");
    issuedAt = Text.time(untagged(headers, "agtp-issued-at"), "the statement's agtp-issued-at");
    // Checks 3 and 4: a 32-byte subject, and a registered type.
    subject = Hash.of(headers.bytes(SUBJECT), "the statement's subject");
    String name = headers.text(EVENT_TYPE);
    type =
        EventType.withId(name)
            .orElseThrow(
                () ->
                    new MalformedException(
                        "the statement's event type " + Text.quote(name) + " is not registered"));
    // Check 5: the payload has its type's fields.
    position = payload.unsigned("log-position");
    if (payload.unsigned("previous-tree-size") > position) {
      throw new MalformedException("the statement's previous-tree-size is past its own position");
    }
    if (type != EventType.ISSUED) {
      requireLifecycleFields(payload, name);
    }
    // Check 6: the subject is the ID of the Genesis.
    genesis = type == EventType.ISSUED ? payload.bytes(GENESIS) : null;
    if (genesis != null && !Genesis.hasId(genesis, subject)) {
      throw new MalformedException("the statement's subject is not the hash of its Agent Genesis");
    }
  }

  /**
   * {@code operator} is the URI that the log's operator goes by. Without it, check 2 is not made.
   */
  public static Statement verify(byte[] encoded, List<PublicKey> keys, Optional<String> operator)
      throws MalformedException, BadSignatureException {
    CoseSign1 message = CoseSign1.decode(encoded, WHAT);
    message.requireProfile("application/agtp-log-statement+cbor", WHAT);
    // Check 1.
    message.requireSignedBy(keys, WHAT);
    DeterministicCbor.require(Bytes.of(encoded), WHAT);
    DeterministicCbor.require(message.protectedBytes(), "the statement's protected header");
    DeterministicCbor.require(message.payload(), "the statement's payload");
    var statement =
        new Statement(
            Bytes.of(encoded),
            message.headers(),
            CborFields.decode(message.payload().toArray(), "the statement's payload"));
    // Check 2.
    if (operator.isPresent() && !operator.get().equals(statement.issuer)) {
      throw new MalformedException(
          "the statement's issuer is "
              + Text.quote(statement.issuer)
              + ", not "
              + Text.quote(operator.get()));
    }
    return statement;
  }

  private static String untagged(CborFields headers, String key) throws MalformedException {
    return headers.find(key).orElse("") instanceof Cbor.Tagged tagged
            && tagged.tag() == 0
            && tagged.value() instanceof String text
        ? text
        : headers.text(key);
  }

  private static void requireLifecycleFields(CborFields payload, String type)
      throws MalformedException {
    for (String key : List.of("reason", "previous-state", "new-state")) {
      payload.text(key);
    }
    if (!payload.text("lifecycle-event").equals(type)) {
      throw new MalformedException("the statement's lifecycle-event is not its event type");
    }
  }

  /** Checks that a receipt is for this statement, at the position that it claims. */
  public void requireCoveredBy(Receipt receipt) throws MalformedException {
    if (!hash().equals(receipt.statementHash())) {
      throw new MalformedException(
          "the receipt is for another statement, " + receipt.statementHash().hex());
    }
    if (position != receipt.position()) {
      throw new MalformedException(
          "the statement claims position " + position + ", and its receipt " + receipt.position());
    }
  }

  public Hash hash() {
    return Hash.sha256(encoded.toArray());
  }

  /** Its leaf hash, in a log whose leaves are whole statements. */
  public Hash leaf() {
    return Hash.leaf(encoded.toArray());
  }

  public String eventType() {
    return type.id;
  }

  public Hash subject() {
    return subject;
  }

  public String issuer() {
    return issuer;
  }

  public Instant issuedAt() {
    return issuedAt;
  }

  Optional<Bytes> genesis() {
    return Optional.ofNullable(genesis);
  }
}
