package dev.onlooker.monitor.trail.input;

import com.fasterxml.jackson.core.JacksonException;
import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.trail.Broken;
import dev.onlooker.monitor.trail.Literal;
import dev.onlooker.monitor.trail.Located;
import dev.onlooker.monitor.trail.Walk;
import dev.onlooker.witness.wire.Internal;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.Limits;
import dev.onlooker.witness.wire.Text;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.function.Consumer;

/** Reads JSON objects one after another: on lines, indented, or in arrays. */
@Internal
public final class JsonRecords {
  /** Python writes NaN and Infinity. */
  private static final JsonFactory FACTORY =
      JsonFactory.builder()
          .disable(JsonFactory.Feature.CHARSET_DETECTION)
          .enable(JsonReadFeature.ALLOW_NON_NUMERIC_NUMBERS)
          .disable(JsonFactory.Feature.INTERN_FIELD_NAMES)
          .build();

  private static final JsonNodeFactory NODES = JsonNodeFactory.instance;

  private static final String CUT_SHORT = "its JSON is cut short";

  private final JsonParser parser;
  private final long firstLine;

  private JsonRecords(JsonParser parser, long firstLine) {
    this.parser = parser;
    this.firstLine = firstLine;
  }

  /** A last line that stops short is an unfinished write: it is left out, with a caveat. */
  static void forEach(InputStream utf8, Walk walk, Consumer<ObjectNode> reader) throws IOException {
    var in = new BoundedRecordStream(utf8);
    try (JsonParser parser = FACTORY.createParser(in)) {
      var records = new JsonRecords(parser, 1);
      long start = 0;
      try {
        for (JsonToken token = parser.nextToken(); token != null; token = parser.nextToken()) {
          start = records.line();
          walk.at(start);
          if (token == JsonToken.START_OBJECT) {
            in.beginRecord(parser.currentTokenLocation().getByteOffset());
            ObjectNode value = records.object(1);
            in.endRecord(parser.currentLocation().getByteOffset());
            start = 0;
            reader.accept(value);
          } else if (token != JsonToken.END_ARRAY
              && !(token == JsonToken.START_ARRAY
                  && parser.getParsingContext().getNestingDepth() == 1)) {
            throw new Broken("expected a JSON object");
          }
        }
      } catch (JacksonException e) {
        long line = parser.currentLocation().getLineNr();
        walk.at(line);
        if (!in.hasEnded() || (start != 0 && start != line)) {
          throw invalid(e);
        }
        torn(walk, line);
      }
    }
  }

  static void torn(Walk walk, long line) {
    walk.caveat("Line " + line + " stops short, as an unfinished write does, and is left out.");
  }

  /** One object, which begins on {@code line} of its file. */
  public static ObjectNode parse(byte[] utf8, long line) {
    try (JsonParser parser = FACTORY.createParser(utf8)) {
      ObjectNode value =
          parser.nextToken() == JsonToken.START_OBJECT
              ? new JsonRecords(parser, line).object(1)
              : null;
      if (value == null || parser.nextToken() != null) {
        throw new Broken("expected one JSON object");
      }
      return value;
    } catch (JacksonException e) {
      throw invalid(e);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static Broken invalid(JacksonException failure) {
    return new Broken(
        failure.getOriginalMessage().startsWith("Unexpected end-of-input")
            ? CUT_SHORT
            : "it is not valid JSON",
        Json.reason(failure));
  }

  static boolean isCutShort(Broken flaw) {
    return CUT_SHORT.equals(flaw.getMessage());
  }

  private long line() {
    return firstLine - 1 + parser.currentTokenLocation().getLineNr();
  }

  private ObjectNode object(int depth) throws IOException {
    var object = new Located(line());
    for (String key = parser.nextFieldName(); key != null; key = parser.nextFieldName()) {
      // Two readers could take different values, and so see two different records under one hash.
      if (object.replace(key, value(parser.nextToken(), depth)) != null) {
        throw new Broken("an object has a duplicate key", Text.quote(key));
      }
    }
    return object;
  }

  private JsonNode value(JsonToken token, int depth) throws IOException {
    if (token.isStructStart() && depth == Limits.NESTING) {
      throw new Broken("it is nested deeper than the limit of " + Limits.NESTING);
    }
    return switch (token) {
      case START_OBJECT -> object(depth + 1);
      case START_ARRAY -> array(depth + 1);
      case VALUE_STRING -> NODES.textNode(parser.getText());
      case VALUE_NUMBER_INT ->
          parser.getNumberType() == JsonParser.NumberType.BIG_INTEGER
                  || parser.getText().equals("-0")
              ? new Literal(parser.getText())
              : NODES.numberNode(parser.getLongValue());
      case VALUE_NUMBER_FLOAT -> new Literal(parser.getText().replace("INF", "Infinity"));
      case VALUE_TRUE, VALUE_FALSE -> NODES.booleanNode(token == JsonToken.VALUE_TRUE);
      default -> NODES.nullNode();
    };
  }

  private ArrayNode array(int depth) throws IOException {
    ArrayNode array = NODES.arrayNode();
    for (JsonToken token = parser.nextToken();
        token != JsonToken.END_ARRAY;
        token = parser.nextToken()) {
      array.add(value(token, depth));
    }
    return array;
  }
}
