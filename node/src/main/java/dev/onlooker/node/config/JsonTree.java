package dev.onlooker.node.config;

import com.fasterxml.jackson.core.JacksonException;
import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadFeature;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.Limits;
import dev.onlooker.witness.wire.MalformedException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;

/** JSON as the same tree as {@link YamlTree} gives, so that its errors name their lines too. */
final class JsonTree {
  private static final JsonFactory FACTORY =
      JsonFactory.builder().enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION).build();

  /**
   * A value takes far more room as a tree than as text. Chrome's list of all logs has under 5,000.
   */
  private static final long MAX_VALUES = Math.min(500_000, Runtime.getRuntime().maxMemory() / 1024);

  private int values;

  private JsonTree() {}

  static YamlTree.Value parse(String source, String text) {
    try (JsonParser parser = FACTORY.createParser(text)) {
      try {
        YamlTree.Value root =
            parser.nextToken() == null ? new YamlTree.Absent(1) : new JsonTree().value(parser, 1);
        if (parser.nextToken() != null) {
          throw new MalformedException("more follows the JSON's end");
        }
        return root;
      } catch (JacksonException | MalformedException e) {
        String reason =
            e instanceof JacksonException jackson
                ? "not valid JSON: " + Json.reason(jackson)
                : e.getMessage();
        throw new ConfigException(
            source + ":" + parser.currentLocation().getLineNr() + ": " + reason);
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private YamlTree.Value value(JsonParser parser, int depth)
      throws IOException, MalformedException {
    if (++values > MAX_VALUES) {
      throw new MalformedException("the JSON has more values than the limit of " + MAX_VALUES);
    }
    int line = parser.currentTokenLocation().getLineNr();
    if (parser.currentToken().isScalarValue()) {
      return parser.hasToken(JsonToken.VALUE_NULL)
          ? new YamlTree.Absent(line)
          : new YamlTree.Scalar(line, parser.getText());
    }
    if (depth > Limits.NESTING) {
      throw new MalformedException("the JSON is nested deeper than the limit of " + Limits.NESTING);
    }
    if (parser.hasToken(JsonToken.START_ARRAY)) {
      var items = new ArrayList<YamlTree.Value>();
      while (parser.nextToken() != JsonToken.END_ARRAY) {
        items.add(value(parser, depth + 1));
      }
      return new YamlTree.Sequence(line, items);
    }
    var entries = new ArrayList<YamlTree.Entry>();
    while (parser.nextToken() != JsonToken.END_OBJECT) {
      String key = parser.currentName();
      parser.nextToken();
      entries.add(
          new YamlTree.Entry(
              parser.currentTokenLocation().getLineNr(), key, value(parser, depth + 1)));
    }
    return new YamlTree.Mapping(line, entries);
  }
}
