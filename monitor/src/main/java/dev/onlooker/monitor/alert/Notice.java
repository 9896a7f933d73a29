package dev.onlooker.monitor.alert;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Internal;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.Text;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * What a channel is told: that an alert, or a digest of many, has reached a state, or that an entry
 * matched the watch list. Its text is on single lines, but comes from strangers, and each channel
 * must keep it from being read as markup.
 *
 * @param id the same for every notice of one alert or digest
 * @param json the alert, as the admin listener gives it, with {@code witness} and any {@code links}
 * @param attachment what a script gets of a match
 */
@Internal
public record Notice(
    String id,
    String witness,
    Alert.Severity severity,
    Alert.State state,
    ObjectNode json,
    Optional<Attachment> attachment) {
  public Notice(
      String id, String witness, Alert.Severity severity, Alert.State state, ObjectNode json) {
    this(id, witness, severity, state, json, Optional.empty());
  }

  /**
   * A match in full, with its text neither escaped nor cut short.
   *
   * @param certificate in PEM
   */
  public record Attachment(ObjectNode match, Bytes entry, Optional<String> certificate) {}

  /** A page of the node that says more. */
  public record Link(String title, String url) {}

  /** A notice that tells of nothing. */
  public static Notice test(String witness, Instant now) {
    String id = "test-" + UUID.randomUUID();
    String time = now.truncatedTo(ChronoUnit.MILLIS).toString();
    ObjectNode json =
        Json.object()
            .put("id", id)
            .put("kind", "test")
            .put("severity", "warning")
            .put("state", "fired")
            .put("origin", witness)
            .put("summary", "This is a test of the channel. Nothing is wrong.")
            .put("action", "Close it, if it has opened an incident.")
            .put("since", time)
            .put("firedAt", time)
            .put("witness", witness);
    json.putArray("recentErrors");
    return new Notice(id, witness, Alert.Severity.WARNING, Alert.State.FIRED, json);
  }

  /** The same for every try to send this notice, and for no other. */
  public String key() {
    return keyOf(id, state);
  }

  static String keyOf(String id, Alert.State state) {
    return id + "-" + Alert.nameOf(state);
  }

  /** Whether it tells of a match or of many. No later notice follows such a one. */
  public boolean isOfMatches() {
    return kind().equals(Alert.nameOf(Alert.Kind.MATCH));
  }

  public String kind() {
    return text("kind");
  }

  /** If not, it is about a channel, a list, a peer or the node itself. */
  public boolean isAboutALog() {
    return Stream.of(Alert.Kind.values())
        .anyMatch(known -> known.isAboutALog() && Alert.nameOf(known).equals(kind()));
  }

  /** The alert's origin, the name that matched or, for a digest, how many there are. */
  public String subject() {
    if (isOfMatches()) {
      return subjectOfMatches();
    }
    return json.has("digest")
        ? json.path("digest").path("count").asInt() + (isAboutALog() ? " logs" : " alerts")
        : text("origin");
  }

  private String subjectOfMatches() {
    JsonNode digest = json.path("digest");
    if (digest.isObject()) {
      long count = digest.path("count").asLong();
      return (count == 1 ? "1 match" : count + " matches")
          + (digest.path("dropped").asBoolean() ? " not told" : "");
    }
    String matched = Text.printable(json.path("match").path("matched").asText());
    return matched.isEmpty() ? "an unreadable entry of " + text("origin") : matched;
  }

  public String summary() {
    return text("summary");
  }

  public String action() {
    return text("action");
  }

  public Instant since() {
    return Instant.parse(text("since"));
  }

  /** When it reached its state. */
  public Instant at() {
    return Instant.parse(
        text(
            switch (state) {
              case FIRED, DELIVERED -> "firedAt";
              case ACKNOWLEDGED -> "acknowledgedAt";
              case RESOLVED -> "resolvedAt";
            }));
  }

  /** Such as {@code [critical] split-view}. It holds no text from outside. */
  public String label() {
    return "[" + Alert.nameOf(state == Alert.State.FIRED ? severity : state) + "] " + kind();
  }

  public String title() {
    return label() + ": " + Text.clip(subject(), 300);
  }

  /** Where the node's public listener shows the alert, if it does. */
  public Optional<String> dashboard() {
    return url("dashboard");
  }

  /** Where it gives the evidence file, if there is one. */
  public Optional<String> evidence() {
    return url("evidence");
  }

  public List<Link> links() {
    return Stream.concat(
            dashboard().map(url -> new Link("Dashboard", url)).stream(),
            evidence().map(url -> new Link("Evidence", url)).stream())
        .toList();
  }

  private Optional<String> url(String name) {
    return Optional.ofNullable(json.path("links").path(name).textValue());
  }

  /**
   * Everything for a person to read. What matters most comes first, since a channel may cut it
   * short.
   */
  public String body() {
    return body(links());
  }

  /** The same, for a channel that has a place of its own for links. */
  public String bodyWithoutLinks() {
    return body(List.of());
  }

  private String body(List<Link> links) {
    if (isOfMatches()) {
      return Stream.of(
              Stream.of(summary(), "What to do: " + action()),
              json.path("details").valueStream().map(line -> Text.printable(line.asText())),
              Stream.of("Found by " + Text.printable(witness) + " as " + id))
          .flatMap(lines -> lines)
          .collect(Collectors.joining("\n"));
    }
    var lines =
        new ArrayList<>(List.of(summary(), "Since: " + since().truncatedTo(ChronoUnit.SECONDS)));
    if (json.has("acknowledgedBy")) {
      lines.add(("Acknowledged by " + text("acknowledgedBy") + ". " + text("note")).strip());
    }
    lines.add(
        state == Alert.State.RESOLVED
            ? "Resolved: " + at().truncatedTo(ChronoUnit.SECONDS)
            : "What to do: " + action());
    lines.add("Raised by " + Text.printable(witness) + " as " + id);
    links.forEach(link -> lines.add(link.title + ": " + link.url));
    addList(lines, "Recent errors:", json.path("recentErrors"));
    addList(
        lines,
        isAboutALog() ? "Among the logs:" : "Among them:",
        json.path("digest").path("origins"));
    return String.join("\n", lines);
  }

  private static void addList(List<String> lines, String heading, JsonNode items) {
    if (!items.isEmpty()) {
      lines.add(heading);
      items.forEach(item -> lines.add("  " + Text.printable(Text.clip(item.asText(), 300))));
    }
  }

  private String text(String key) {
    return Text.printable(json.path(key).asText());
  }
}
