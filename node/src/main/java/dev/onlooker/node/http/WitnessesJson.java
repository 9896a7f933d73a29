package dev.onlooker.node.http;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.fork.BranchComparison;
import dev.onlooker.node.attest.Ledger;
import dev.onlooker.witness.Cosignature;
import dev.onlooker.witness.Head;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.wire.Json;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;

/** Cosignatures, as the API shows them. */
final class WitnessesJson {
  private WitnessesJson() {}

  static ObjectNode of(Cosignature cosignature) {
    NoteKey witness = cosignature.witness();
    return Json.object()
        .put("name", witness.name().orElse(witness.label()))
        .put("key", witness.toString())
        .put("cosignedAt", cosignature.time().toString());
  }

  /** Each key with the largest head that it is on, largest first. */
  static List<ObjectNode> latest(List<Ledger.Position> positions) {
    var byKey = new LinkedHashMap<NoteKey, ObjectNode>();
    positions.stream()
        .sorted(
            Comparator.comparingLong((Ledger.Position it) -> it.head().head().size()).reversed())
        .forEach(
            position ->
                position
                    .head()
                    .cosignatures()
                    .forEach(one -> byKey.putIfAbsent(one.witness(), add(position, of(one)))));
    return List.copyOf(byKey.values());
  }

  private static ObjectNode add(Ledger.Position position, ObjectNode json) {
    Head head = position.head().head();
    BranchComparison place = position.againstOurs();
    json.put("size", head.size())
        .put("root", head.root().base64())
        .put("relation", relation(position));
    if (place.agreed() > 0) {
      json.put("agreedUpTo", place.agreed());
    }
    place.parted().ifPresent(size -> json.put("partedBy", size));
    return json;
  }

  private static String relation(Ledger.Position position) {
    if (position.isOurHead()) {
      return "same-head";
    }
    if (position.againstOurs().conflicts()) {
      return "another-branch";
    }
    return position.againstOurs().agreed() > 0 ? "agreed" : "not-comparable";
  }
}
