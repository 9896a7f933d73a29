package dev.onlooker.monitor.fork;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.Prefixes;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.wire.Bytes;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.List;
import java.util.Optional;

/**
 * A step as the store keeps it: the old size and root, the new size and root, when it was seen in
 * milliseconds, and then the proof, who saw it and the signed head, each after its length.
 */
final class StepCodec {
  private static final long UNKNOWN_TIME = Long.MIN_VALUE;

  private StepCodec() {}

  static byte[] encode(Step step) {
    Prefixes known = step.prefixes();
    List<byte[]> parts =
        List.of(
            Hash.join(known.proof()),
            step.seenBy == null ? new byte[0] : step.seenBy.getBytes(UTF_8),
            step.signed().toArray());
    ByteBuffer out =
        ByteBuffer.allocate(
            3 * Long.BYTES
                + 2 * Hash.LENGTH
                + parts.stream().mapToInt(part -> Integer.BYTES + part.length).sum());
    for (TreeState state : List.of(known.older(), known.tree())) {
      out.putLong(state.size()).put(state.root().toArray());
    }
    out.putLong(step.seenAt == null ? UNKNOWN_TIME : step.seenAt.toEpochMilli());
    parts.forEach(part -> out.putInt(part.length).put(part));
    return out.array();
  }

  /** Empty if it is damaged, so that one bad row does not stop the search for a log's forks. */
  static Optional<Step> decode(byte[] encoded) {
    try {
      ByteBuffer in = ByteBuffer.wrap(encoded);
      var older = new TreeState(in.getLong(), Hash.at(take(in, Hash.LENGTH), 0));
      var tree = new TreeState(in.getLong(), Hash.at(take(in, Hash.LENGTH), 0));
      long seenAt = in.getLong();
      List<Hash> proof = Hash.split(take(in, in.getInt()));
      String seenBy = new String(take(in, in.getInt()), UTF_8);
      return Optional.of(
          new Step(
              Prefixes.of(older, proof, tree).orElseGet(() -> Prefixes.of(tree)),
              Bytes.of(take(in, in.getInt())),
              seenBy.isEmpty() ? null : seenBy,
              seenAt == UNKNOWN_TIME ? null : Instant.ofEpochMilli(seenAt)));
    } catch (BufferUnderflowException | IllegalArgumentException damaged) {
      return Optional.empty();
    }
  }

  private static byte[] take(ByteBuffer in, int length) {
    if (length < 0 || length > in.remaining()) {
      throw new BufferUnderflowException();
    }
    byte[] part = new byte[length];
    in.get(part);
    return part;
  }
}
