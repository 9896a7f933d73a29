package dev.onlooker.monitor.entries.source;

import com.fasterxml.jackson.core.JacksonException;
import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadConstraints;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.Limits;
import java.io.IOException;
import java.util.Base64;
import org.jspecify.annotations.Nullable;

/** Reads pages of JSON as a stream, since most of each is skipped. */
final class JsonEntries {
  /** Rekor's keys are all different, and are not worth interning. */
  private static final JsonFactory FACTORY =
      JsonFactory.builder()
          .disable(JsonFactory.Feature.INTERN_FIELD_NAMES)
          .streamReadConstraints(
              StreamReadConstraints.builder().maxNestingDepth(Limits.NESTING).build())
          .build();

  private JsonEntries() {}

  static JsonParser open(byte[] body) throws IOException {
    return FACTORY.createParser(body);
  }

  /** Moves to an object's next value, and gives its name. Null at the object's end. */
  static @Nullable String nextField(JsonParser json) throws IOException {
    String name = json.nextFieldName();
    if (name != null) {
      json.nextToken();
    }
    return name;
  }

  /** The current value, decoded. Null unless it is a string of base64. */
  static byte @Nullable [] base64(JsonParser json) throws IOException {
    if (json.currentToken() != JsonToken.VALUE_STRING) {
      return null;
    }
    String text = json.getText();
    try {
      return Base64.getDecoder().decode(text);
    } catch (IllegalArgumentException notPlain) {
      try {
        return Base64.getUrlDecoder()
            .decode(text.replaceAll("\\s", "").replace('+', '-').replace('/', '_'));
      } catch (IllegalArgumentException e) {
        return null;
      }
    }
  }

  static String damage(IOException failure) {
    return "its JSON is broken"
        + (failure instanceof JacksonException known ? ": " + Json.reason(known) : "");
  }
}
