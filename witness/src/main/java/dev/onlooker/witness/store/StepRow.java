package dev.onlooker.witness.store;

import dev.onlooker.witness.CosignedHead;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.Prefixes;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.wire.Bytes;
import java.nio.ByteBuffer;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.List;
import java.util.Optional;

/**
 * A cosigned head with the proof that led to it, as the history and the recent steps store it.
 *
 * @param ends the old size, the old root and the new root; empty in a row that 0.1 wrote
 */
record StepRow(long size, long cosignedAt, Bytes ends, Bytes proof, Bytes published) {
  static StepRow of(TreeState older, List<Hash> proof, CosignedHead head) {
    return new StepRow(
        head.state().size(),
        head.cosignedAt().getEpochSecond(),
        Bytes.of(endsOf(older, head.state())),
        Bytes.of(Hash.join(proof)),
        Bytes.of(head.published()));
  }

  static byte[] endsOf(TreeState older, TreeState newer) {
    return ByteBuffer.allocate(Long.BYTES + 2 * Hash.LENGTH)
        .putLong(older.size())
        .put(older.root().toArray())
        .put(newer.root().toArray())
        .array();
  }

  static StepRow inHistory(ResultSet row) throws SQLException {
    byte[] ends = row.getBytes("ends");
    return new StepRow(
        row.getLong("size"),
        row.getLong("cosigned_at"),
        Bytes.of(ends == null ? new byte[0] : ends),
        Bytes.of(row.getBytes("proof")),
        Bytes.of(row.getBytes("published")));
  }

  Optional<TreeState> older() {
    byte[] all = ends.toArray();
    return all.length == 0
        ? Optional.empty()
        : Optional.of(new TreeState(ByteBuffer.wrap(all).getLong(), Hash.at(all, Long.BYTES)));
  }

  Optional<TreeState> state() {
    return ends.length() == 0
        ? Optional.empty()
        : Optional.of(new TreeState(size, Hash.at(ends.toArray(), Long.BYTES + Hash.LENGTH)));
  }

  /** Empty for a first head, and in a row that 0.1 wrote. */
  Optional<Prefixes> prefixes() {
    return older().flatMap(from -> state().flatMap(to -> between(from, to)));
  }

  Optional<Prefixes> between(TreeState older, TreeState state) {
    return Prefixes.of(older, Hash.split(proof.toArray()), state);
  }

  byte[] encode() {
    ByteBuffer numbers = ByteBuffer.allocate(2 * Long.BYTES).putLong(size).putLong(cosignedAt);
    return HeadTable.pack(List.of(Bytes.of(numbers.array()), ends, proof, published));
  }

  static StepRow decode(byte[] encoded) {
    List<Bytes> parts = HeadTable.unpack(encoded);
    ByteBuffer numbers = ByteBuffer.wrap(parts.get(0).toArray());
    return new StepRow(
        numbers.getLong(), numbers.getLong(), parts.get(1), parts.get(2), parts.get(3));
  }
}
