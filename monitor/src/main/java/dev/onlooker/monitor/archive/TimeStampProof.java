package dev.onlooker.monitor.archive;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.crypto.TimeStamp;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.Proofs;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.note.Checkpoint;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.MalformedException;
import java.security.cert.X509Certificate;
import java.util.List;

/**
 * A head's place under a time-stamp. One stamp serves many logs: it is on the root of a tree whose
 * leaves are their checkpoints' text.
 *
 * @param size the size of the head
 * @param answer the authority's TimeStampResp
 */
record TimeStampProof(long size, long index, TreeState tree, List<Hash> proof, Bytes answer) {
  static Hash leafOf(String origin, TreeState head) {
    return Hash.leaf(new Checkpoint(origin, head).text().getBytes(UTF_8));
  }

  TimeStamp verify(String origin, TreeState head, List<X509Certificate> trusted)
      throws MalformedException, BadSignatureException {
    TimeStamp stamp = TimeStamp.verify(answer.toArray(), trusted);
    if (!stamp.covers(tree.root().toArray())
        || !Proofs.verifyInclusion(leafOf(origin, head), index, tree, proof)) {
      throw new MalformedException("the time-stamp is not on the head of size " + size);
    }
    return stamp;
  }

  ObjectNode toJson() {
    ObjectNode json =
        Json.object()
            .put("size", size)
            .put("index", index)
            .put("leaves", tree.size())
            .put("root", tree.root().base64());
    return PackageLayout.withProof(json, proof).put("timeStamp", answer.base64());
  }

  static TimeStampProof from(ObjectNode json) throws MalformedException {
    return new TimeStampProof(
        PackageLayout.number(json, "size"),
        PackageLayout.number(json, "index"),
        new TreeState(
            PackageLayout.number(json, "leaves"),
            Hash.fromBase64(Json.string(json, "root"), "its root")),
        PackageLayout.proofIn(json),
        Bytes.fromBase64(Json.string(json, "timeStamp"), "its time-stamp"));
  }
}
