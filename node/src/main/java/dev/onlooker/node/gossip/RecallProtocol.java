package dev.onlooker.node.gossip;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.MalformedException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;

/** The question "what have my keys cosigned?", and a page of its answer, as JSON. */
final class RecallProtocol {
  private static final String FORMAT = "onlooker-recall/1";
  private static final String FIELD = "recall";

  private RecallProtocol() {}

  /**
   * @param nonce comes back in the answer, so that no cache can give an old one
   * @param to the keys of the node that is asked, so that it cannot pass a sealed question on
   * @param after where the page before ended
   */
  record Question(String nonce, Set<String> keys, Set<String> to, String after) {
    static Question about(Set<String> keys, Set<String> to, String after) {
      return new Question(UUID.randomUUID().toString(), keys, to, after);
    }

    ObjectNode toJson() {
      ObjectNode json = Json.object().put("format", FORMAT).put("nonce", nonce).put("after", after);
      keys.stream().sorted().forEach(json.putArray("keys")::add);
      to.stream().sorted().forEach(json.putArray("to")::add);
      return json;
    }

    static Question from(JsonNode json) throws MalformedException {
      if (!Json.string(json, "format").equals(FORMAT)) {
        throw new MalformedException("the question is not " + FORMAT);
      }
      return new Question(
          Json.string(json, "nonce"),
          AdvertisedKeys.ids(json.path("keys")),
          AdvertisedKeys.ids(json.path("to")),
          Json.string(json, "after"));
    }
  }

  /**
   * @param namesakes the keys that it holds under the same name as one that was asked about
   * @param next empty on the last page, which says so in a field of its own
   */
  record Answer(
      String nonce,
      AdvertisedKeys keyring,
      Set<String> namesakes,
      List<Bytes> heads,
      Optional<String> next) {
    ObjectNode addTo(ObjectNode message) {
      keyring.addTo(message);
      ObjectNode json = message.putObject(FIELD).put("nonce", nonce);
      ArrayNode all = json.putArray("heads");
      heads.forEach(head -> all.add(head.base64()));
      namesakes.stream().sorted().forEach(json.putArray("namesakes")::add);
      json.put("complete", next.isEmpty());
      next.ifPresent(after -> json.put("next", after));
      return message;
    }

    /** Empty if the message has no answer. */
    static Optional<Answer> in(JsonNode message) throws MalformedException {
      JsonNode json = message.get(FIELD);
      Optional<AdvertisedKeys> keyring = AdvertisedKeys.in(message);
      if (json == null || keyring.isEmpty()) {
        return Optional.empty();
      }
      var heads = new ArrayList<Bytes>();
      for (JsonNode head : Json.array(json, "heads")) {
        heads.add(Bytes.fromBase64(head.asText(), "a head"));
      }
      return Optional.of(
          new Answer(
              Json.string(json, "nonce"),
              keyring.get(),
              AdvertisedKeys.ids(json.path("namesakes")),
              heads,
              json.path("complete").booleanValue()
                  ? Optional.empty()
                  : Optional.of(Json.string(json, "next"))));
    }
  }
}
