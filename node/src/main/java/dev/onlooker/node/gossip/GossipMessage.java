package dev.onlooker.node.gossip;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * What a node tells members and peers, as JSON. Nothing in it is trusted. Unknown keys are ignored,
 * so that members of different releases can share a cluster.
 *
 * @param hello the sender has just joined, and asks for everything
 */
record GossipMessage(String from, boolean hello, List<Item> heads, List<Item> evidence) {
  static final int MAX_BYTES = 8 << 20;

  private static final int MAX_ITEMS = 20_000;
  private static final String FORMAT = "onlooker-gossip/1";

  /**
   * A signed head or an evidence file, and the log that it claims to be about.
   *
   * @param witness whose own head it is said to be; empty for one that was only seen
   */
  record Item(String origin, Bytes content, Optional<StepJson> step, String witness) {
    Item(String origin, Bytes content) {
      this(origin, content, Optional.empty(), "");
    }

    int bytes() {
      return origin.length()
          + content.length()
          + witness.length()
          + step.map(it -> (it.proof().size() + 2) * Hash.LENGTH).orElse(0);
    }
  }

  byte[] encode() {
    return toJson().toString().getBytes(UTF_8);
  }

  ObjectNode toJson() {
    ObjectNode json = Json.object().put("format", FORMAT).put("from", from).put("hello", hello);
    write(json.putArray("heads"), heads);
    write(json.putArray("evidence"), evidence);
    return json;
  }

  static ObjectNode parse(byte[] bytes) throws MalformedException {
    if (bytes.length > MAX_BYTES) {
      throw new MalformedException("the message is over the limit of 8 MiB");
    }
    ObjectNode json = Json.parse(Text.utf8(bytes, "the message"));
    if (!Json.string(json, "format").equals(FORMAT)) {
      throw new MalformedException("the message is not " + FORMAT);
    }
    return json;
  }

  static GossipMessage from(ObjectNode json) throws MalformedException {
    return new GossipMessage(
        Json.string(json, "from"),
        json.path("hello").asBoolean(),
        read(Json.array(json, "heads")),
        read(Json.array(json, "evidence")));
  }

  private static void write(ArrayNode array, List<Item> items) {
    for (Item item : items) {
      ObjectNode json =
          array.addObject().put("origin", item.origin).put("content", item.content.base64());
      item.step.ifPresent(step -> step.addTo(json));
      if (!item.witness.isEmpty()) {
        json.put("witness", item.witness);
      }
    }
  }

  private static List<Item> read(ArrayNode array) throws MalformedException {
    if (array.size() > MAX_ITEMS) {
      throw new MalformedException("the message is over the limit of " + MAX_ITEMS + " items");
    }
    var items = new ArrayList<Item>();
    for (JsonNode item : array) {
      items.add(
          new Item(
              Json.string(item, "origin"),
              Bytes.fromBase64(Json.string(item, "content"), "content"),
              StepJson.in(item),
              item.path("witness").asText("")));
    }
    return items;
  }
}
