package dev.onlooker.node.http;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.witness.Attested;
import dev.onlooker.witness.Cosignature;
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
  static List<ObjectNode> latest(List<Attested> heads) {
    var byKey = new LinkedHashMap<NoteKey, ObjectNode>();
    heads.stream()
        .sorted(Comparator.comparingLong((Attested head) -> head.head().size()).reversed())
        .forEach(
            head ->
                head.cosignatures()
                    .forEach(
                        one ->
                            byKey.putIfAbsent(
                                one.witness(),
                                of(one)
                                    .put("size", head.head().size())
                                    .put("root", head.head().root().base64()))));
    return List.copyOf(byKey.values());
  }
}
