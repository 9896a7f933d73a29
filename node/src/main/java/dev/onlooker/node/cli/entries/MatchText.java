package dev.onlooker.node.cli.entries;

import com.fasterxml.jackson.databind.JsonNode;
import dev.onlooker.witness.wire.Text;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/**
 * Words a match, given as its JSON, for a terminal. Anyone can put any text in a log, so all of it
 * is escaped.
 */
final class MatchText {
  private static final int NAMES_IN_BRIEF = 10;
  private static final int LABEL_WIDTH = 13;
  private static final List<Map.Entry<String, String>> BRIEF =
      List.of(
          Map.entry("entryType", "Type"),
          Map.entry("issuer", "Issuer"),
          Map.entry("oidcIssuer", "OIDC issuer"),
          Map.entry("notBefore", "Valid from"),
          Map.entry("notAfter", "Valid until"),
          Map.entry("artifact", "Artifact"),
          Map.entry("version", "Version"),
          Map.entry("moduleHash", "Module hash"),
          Map.entry("error", "Error"));
  private static final List<Map.Entry<String, String>> DETAILS =
      List.of(
          Map.entry("subject", "Subject"),
          Map.entry("serial", "Serial"),
          Map.entry("keys", "Key SHA-256"),
          Map.entry("certificateSha256", "SHA-256"),
          Map.entry("items", "Watched as"),
          Map.entry("id", "ID"),
          Map.entry("origin", "Log"),
          Map.entry("url", "URL"),
          Map.entry("leafHash", "Leaf hash"),
          Map.entry("foundAt", "Found"));

  private MatchText() {}

  /** Enough to tell whether it is one's own. */
  static List<String> brief(JsonNode match) {
    return lines(match, NAMES_IN_BRIEF, BRIEF);
  }

  static List<String> full(JsonNode match) {
    var fields = new ArrayList<>(BRIEF);
    fields.addAll(DETAILS);
    return lines(match, Integer.MAX_VALUE, fields);
  }

  private static List<String> lines(
      JsonNode match, int mostNames, List<Map.Entry<String, String>> fields) {
    var lines = new ArrayList<>(List.of("Entry " + match.path("index") + ": " + headline(match)));
    add(lines, "Names", joined(match.path("names"), mostNames));
    for (Map.Entry<String, String> field : fields) {
      add(lines, field.getValue(), joined(match.path(field.getKey()), Integer.MAX_VALUE));
    }
    if (match.path("expected").asBoolean()) {
      add(lines, "Expected", "it bears one of your own keys");
    }
    return lines.stream().map(Text::printable).toList();
  }

  private static String headline(JsonNode match) {
    return match.path("item").asText().isEmpty()
        ? "its names cannot be read, so it may concern you"
        : match.path("matched").asText() + " matches " + match.path("item").asText();
  }

  private static void add(List<String> lines, String label, String value) {
    if (!value.isEmpty()) {
      lines.add("  " + label + " ".repeat(LABEL_WIDTH - label.length()) + value);
    }
  }

  private static String joined(JsonNode value, int most) {
    if (!value.isArray()) {
      return value.asText("");
    }
    return value.valueStream().limit(most).map(JsonNode::asText).collect(Collectors.joining(", "))
        + (value.size() > most ? " and " + (value.size() - most) + " more" : "");
  }

  /** One line of JSON, without the characters that JSON allows but that drive a terminal. */
  static String escaped(String json) {
    if (Text.printable(json).equals(json)) {
      return json;
    }
    var safe = new StringBuilder();
    for (String point : json.codePoints().mapToObj(Character::toString).toList()) {
      if (Text.printable(point).equals(point)) {
        safe.append(point);
      } else {
        point.chars().forEach(c -> safe.append("\\u").append(HexFormat.of().toHexDigits((char) c)));
      }
    }
    return safe.toString();
  }
}
