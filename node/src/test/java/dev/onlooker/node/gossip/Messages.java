package dev.onlooker.node.gossip;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.witness.wire.MalformedException;

/** Opens the gossip format to the fuzzer. */
public final class Messages {
  private Messages() {}

  public static byte[] roundTrip(byte[] encoded) throws MalformedException {
    ObjectNode json = GossipMessage.parse(encoded);
    RecallProtocol.Answer.in(json).ifPresent(answer -> answer.addTo(json));
    if (json.has("question")) {
      RecallProtocol.Question.from(json.path("question")).toJson();
    }
    return GossipMessage.from(json).encode();
  }
}
