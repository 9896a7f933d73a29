package dev.onlooker.witness.wire;

import com.fasterxml.jackson.core.JacksonException;
import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonLocation;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.StreamReadFeature;
import com.fasterxml.jackson.core.exc.StreamConstraintsException;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.time.Instant;
import org.erdtman.jcs.JsonCanonicalizer;

/** JSON with one reading only: no duplicate keys, no trailing data, bounded nesting. */
@Internal
public final class Json {
  private static final ObjectMapper MAPPER =
      new ObjectMapper(
              JsonFactory.builder()
                  .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
                  .streamReadConstraints(
                      StreamReadConstraints.builder().maxNestingDepth(Limits.NESTING).build())
                  .build())
          .enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS);

  private Json() {}

  public static ObjectNode object() {
    return MAPPER.createObjectNode();
  }

  /** Parses a document whose top level is an object. */
  public static ObjectNode parse(String text) throws MalformedException {
    try {
      if (MAPPER.readTree(text) instanceof ObjectNode object) {
        return object;
      }
      throw new MalformedException(text.isBlank() ? "it is empty" : "it is not a JSON object");
    } catch (JacksonException e) {
      if (e instanceof StreamConstraintsException && reason(e).contains("nesting")) {
        throw new MalformedException(
            "its JSON is nested deeper than the limit of " + Limits.NESTING);
      }
      JsonLocation at = e.getLocation();

      throw new MalformedException(
          "it is not valid JSON"
              + (at == null ? "" : " at line " + at.getLineNr())
              + ": "
              + reason(e));
    }
  }

  /** What is wrong, less Jackson's advice to programmers, which follows a colon or a bracket. */
  public static String reason(JacksonException failure) {
    return Text.printable(
        Text.clip(String.valueOf(failure.getOriginalMessage()).split(": | \\(", 2)[0], 100));
  }

  /** The string under a required key. */
  public static String string(JsonNode object, String key) throws MalformedException {
    JsonNode value = object.path(key);
    if (!value.isTextual()) {
      throw new MalformedException(
          '"' + key + (value.isMissingNode() ? "\" is missing" : "\" must be a string"));
    }
    return value.textValue();
  }

  /** The array under a required key. */
  public static ArrayNode array(JsonNode object, String key) throws MalformedException {
    if (object.path(key) instanceof ArrayNode array) {
      return array;
    }
    throw new MalformedException(
        '"' + key + (object.has(key) ? "\" must be a list" : "\" is missing"));
  }

  /** Indented for people, with a final newline. */
  public static String pretty(JsonNode value) {
    return value.toPrettyString().replace(System.lineSeparator(), "\n") + "\n";
  }

  /** The canonical form of RFC 8785. */
  public static byte[] canonical(JsonNode value) throws MalformedException {
    try {
      return new JsonCanonicalizer(value.toString()).getEncodedUTF8();
    } catch (IOException e) {
      throw new MalformedException("its JSON has no canonical form: " + e.getMessage());
    }
  }

  /** The RFC 3339 time under a required key. */
  public static Instant time(JsonNode object, String key) throws MalformedException {
    return Text.time(string(object, key), '"' + key + '"');
  }
}
