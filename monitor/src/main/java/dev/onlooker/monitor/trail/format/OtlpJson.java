package dev.onlooker.monitor.trail.format;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.trail.Broken;
import dev.onlooker.monitor.trail.Literal;
import dev.onlooker.monitor.trail.Values;
import dev.onlooker.witness.wire.Json;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.List;
import java.util.stream.Stream;

/** Turns OTLP/JSON's typed values back into plain JSON. */
final class OtlpJson {
  private static final JsonNodeFactory NODES = JsonNodeFactory.instance;

  private OtlpJson() {}

  static ObjectNode fields(JsonNode pairs) {
    ObjectNode fields = Json.object();
    for (JsonNode pair : pairs) {
      if (fields.replace(Values.text(pair, "key"), value(pair.path("value"))) != null) {
        throw new Broken("its attributes have a duplicate key");
      }
    }
    return fields;
  }

  static JsonNode value(JsonNode typed) {
    if (typed.has("intValue")) {
      return NODES.numberNode(integer(typed.path("intValue")));
    }
    if (typed.has("doubleValue")) {
      return new Literal(Double.toString(typed.path("doubleValue").asDouble()));
    }
    if (typed.has("kvlistValue")) {
      return fields(typed.path("kvlistValue").path("values"));
    }
    if (typed.has("arrayValue")) {
      return NODES
          .arrayNode()
          .addAll(
              typed.path("arrayValue").path("values").valueStream().map(OtlpJson::value).toList());
    }
    return typed.valueStream().findFirst().orElse(NODES.nullNode());
  }

  /**
   * A time in nanoseconds has lost the text that was hashed, which may have had 9, 6, 3 or no
   * decimals.
   */
  static List<String> spellings(JsonNode nanos) {
    String full =
        DateTimeFormatter.ofPattern("uuuu-MM-dd'T'HH:mm:ss.SSSSSSSSS")
            .withZone(ZoneOffset.UTC)
            .format(Instant.ofEpochSecond(0, integer(nanos)));
    return Stream.of("", "000", "000000", ".000000000")
        .filter(full::endsWith)
        .map(zeros -> full.substring(0, full.length() - zeros.length()) + "Z")
        .toList();
  }

  private static long integer(JsonNode number) {
    try {
      return Long.parseLong(number.asText());
    } catch (NumberFormatException e) {
      throw new Broken("an OTLP integer or time is missing or malformed");
    }
  }
}
