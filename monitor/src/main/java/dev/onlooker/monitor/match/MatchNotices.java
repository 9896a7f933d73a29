package dev.onlooker.monitor.match;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.alert.Notice;
import dev.onlooker.monitor.watch.Hit;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.Text;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Words the notices of matches. Each has the fields of an alert, so that a receiver needs nothing
 * new to show it. A stranger's text is escaped and cut short here, in the JSON too.
 */
final class MatchNotices {
  private static final int MAX_TEXT = 1000;
  private static final int MAX_NAME = 300;
  private static final int NAMES_SHOWN = 20;

  /** For each list. The whole then stays well within the 512 KB of a PagerDuty event. */
  private static final int MAX_LIST = 32_000;

  private static final List<Map.Entry<String, String>> FACTS =
      List.of(
          Map.entry("issuer", "Issuer"),
          Map.entry("notBefore", "Not before"),
          Map.entry("notAfter", "Not after"),
          Map.entry("subject", "Subject"),
          Map.entry("serial", "Serial number"),
          Map.entry("oidcIssuer", "OIDC issuer"),
          Map.entry("artifact", "Artifact"),
          Map.entry("version", "Version"),
          Map.entry("moduleHash", "Hash"),
          Map.entry("entryType", "Type"));

  private MatchNotices() {}

  /** It is the same on every node, so a pager can merge their notices. */
  static String idOf(String hitId) {
    return "match-" + hitId.substring(0, 24);
  }

  static Notice of(String witness, StoredMatch stored, StoredMatch.Files files) {
    ObjectNode match = bounded(stored.json());
    ObjectNode json =
        common(
            witness,
            idOf(text(match, "id")),
            text(match, "origin"),
            summaryOf(match),
            actionOf(match),
            text(match, "foundAt"));
    json.set("match", match);
    ArrayNode details = json.putArray("details");
    for (Map.Entry<String, String> fact : FACTS) {
      if (match.has(fact.getKey())) {
        details.add(fact.getValue() + ": " + inProse(match, text(match, fact.getKey())));
      }
    }
    if (match.has("error") && kindOf(match) != Hit.Kind.MALFORMED) {
      details.add("Read only in part: " + inProse(match, text(match, "error")));
    }
    int names = stored.json().path("names").size();
    if (names > 0) {
      details.add(
          "Names: "
              + match
                  .path("names")
                  .valueStream()
                  .limit(NAMES_SHOWN)
                  .map(name -> inProse(match, name.asText()))
                  .collect(Collectors.joining(", "))
              + (names > NAMES_SHOWN ? " and " + (names - NAMES_SHOWN) + " more" : ""));
    }
    details.add("Entry: " + placeOf(match));
    details.add(
        "Proof: onlooker matches save %s %s --config FILE"
            .formatted(asAnArgument(text(match, "origin")), text(match, "index")));
    return new Notice(
        text(json, "id"),
        witness,
        Alert.Severity.WARNING,
        Alert.State.FIRED,
        json,
        Optional.of(new Notice.Attachment(stored.json(), files.entry(), files.certificatePem())));
  }

  static Notice of(String witness, MatchDigest digest) {
    boolean dropped = digest.kind() == MatchDigest.Kind.DROPPED;
    String many = digest.count() == 1 ? "1 match" : digest.count() + " matches";
    ObjectNode json =
        common(
            witness,
            digest.id(),
            "",
            dropped
                ? "This channel was never told of %s: it refused the notices, or they still waited when retention dropped them."
                    .formatted(many)
                : "The watch list has " + many + " that came too fast to be told one by one.",
            dropped
                ? "\"onlooker matches\" lists those that are still kept. Mend the channel, narrow"
                    + " the watch list, or raise retention.matchBytes."
                : "\"onlooker matches\" and the admin dashboard list them all, each with its"
                    + " proof.",
            digest.since().toString());
    ObjectNode about =
        json.putObject("digest").put("count", digest.count()).put("dropped", dropped);
    ArrayNode details = json.putArray("details");
    ArrayNode items = about.putArray("items");
    digest
        .named()
        .path("items")
        .forEachEntry(
            (item, count) -> items.addObject().put("item", item).put("count", count.asLong()));
    if (!items.isEmpty()) {
      details.add(
          "By item: "
              + items
                  .valueStream()
                  .map(one -> itemOf(one) + " (" + text(one, "count") + ")")
                  .collect(Collectors.joining(", ")));
    }
    List<JsonNode> named = digest.named().path("matches").valueStream().toList();
    about.putArray("matches").addAll(named);
    named.stream()
        .map(one -> text(one, "origin"))
        .distinct()
        .forEach(about.putArray("origins")::add);
    // A channel may cut the text short, so each item's first match comes before any second.
    var seen = new HashSet<String>();
    Map<Boolean, List<JsonNode>> isFirst =
        named.stream().collect(Collectors.partitioningBy(one -> seen.add(text(one, "item"))));
    Stream.of(true, false)
        .flatMap(first -> isFirst.getOrDefault(first, List.of()).stream())
        .forEach(one -> details.add("  " + lineOf(one)));
    if (!dropped && digest.count() > named.size()) {
      details.add("  and " + (digest.count() - named.size()) + " more");
    }
    return new Notice(digest.id(), witness, Alert.Severity.WARNING, Alert.State.FIRED, json);
  }

  /** What a digest says of one match. */
  static ObjectNode inBrief(StoredMatch match) {
    ObjectNode brief = Json.object().put("index", match.json().path("index").asLong());
    Stream.of("origin", "log", "kind", "item", "matched", "issuer", "notBefore", "notAfter")
        .filter(match.json()::has)
        .forEach(key -> brief.put(key, safe(text(match.json(), key), MAX_NAME)));
    return brief;
  }

  /** One sentence, which is also the node's log line. */
  static String summaryOf(Match match) {
    return summaryOf(bounded(match.toJson()));
  }

  private static String summaryOf(JsonNode match) {
    String matched = text(match, "matched");
    String what =
        switch (kindOf(match)) {
          case CERTIFICATE -> "A certificate for " + matched;
          case SIGNATURE -> "A signature by " + matched;
          case MODULE -> ("The module " + matched + " " + text(match, "version")).strip();
          case MALFORMED -> "";
        };
    return what.isEmpty()
        ? "Entry %s cannot be read, so it may concern anything on the watch list: %s"
            .formatted(placeOf(match), inProse(match, text(match, "error")))
        : "%s, which matches %s, is entry %s.".formatted(what, itemOf(match), placeOf(match));
  }

  private static String actionOf(JsonNode match) {
    return switch (kindOf(match)) {
      case CERTIFICATE ->
          "If you did not ask for it, have its issuer revoke it, and find out how it was obtained."
              + " If you did, \"expected\" can name its key.";
      case SIGNATURE ->
          "If you did not sign it, treat that identity or key as stolen, and tell those who trust"
              + " it.";
      case MODULE ->
          "If you did not publish it, retract that version, and find out who can write to the"
              + " repository.";
      case MALFORMED -> "Look at the entry's bytes, which are kept with the match.";
    };
  }

  private static String lineOf(JsonNode brief) {
    return (kindOf(brief) == Hit.Kind.MALFORMED ? "unreadable" : text(brief, "matched"))
        + (brief.has("issuer") ? " from " + inProse(brief, text(brief, "issuer")) : "")
        + ": entry "
        + placeOf(brief);
  }

  /** An origin may come from a list, and the command is there to be pasted into a shell. */
  private static String asAnArgument(String origin) {
    return origin.matches("[\\w./:-]+") ? origin : "'" + origin.replace("'", "'\\''") + "'";
  }

  private static String placeOf(JsonNode match) {
    return text(match, "index") + " of " + text(match, "origin");
  }

  private static String itemOf(JsonNode match) {
    return text(match, "item").isEmpty() ? "unreadable entries" : '"' + text(match, "item") + '"';
  }

  private static Hit.Kind kindOf(JsonNode match) {
    return Hit.Kind.valueOf(text(match, "kind").toUpperCase(Locale.ROOT));
  }

  /**
   * Mail programs and pagers make a link of any URL, so one that the owner did not ask for is
   * broken.
   */
  private static String inProse(JsonNode match, String text) {
    return text.equals(text(match, "matched")) || text(match, "item").contains(text)
        ? text
        : text.replace("://", "[:]//");
  }

  private static ObjectNode common(
      String witness, String id, String origin, String summary, String action, String time) {
    ObjectNode json =
        Json.object()
            .put("id", id)
            .put("kind", Alert.nameOf(Alert.Kind.MATCH))
            .put("severity", Alert.nameOf(Alert.Severity.WARNING))
            .put("state", Alert.nameOf(Alert.State.FIRED))
            .put("origin", origin)
            .put("log", Log.idOf(origin))
            .put("summary", summary)
            .put("action", action)
            .put("since", time)
            .put("firedAt", time)
            .put("witness", witness);
    json.putArray("recentErrors");
    return json;
  }

  private static ObjectNode bounded(ObjectNode match) {
    ObjectNode copy = Json.object();
    match.forEachEntry(
        (key, value) -> {
          if (value.isTextual()) {
            copy.put(key, safe(value.asText(), key.equals("matched") ? MAX_NAME : MAX_TEXT));
          } else if (value.isArray()) {
            ArrayNode list = copy.putArray(key);
            for (int room = MAX_LIST; room > 0 && list.size() < value.size(); ) {
              String next = safe(value.get(list.size()).asText(), MAX_NAME);
              list.add(next);
              room -= next.length() + 3;
            }
            if (list.size() < value.size()) {
              copy.put("truncated", true);
            }
          } else {
            copy.set(key, value);
          }
        });
    return copy;
  }

  private static String safe(String text, int length) {
    return Text.clip(Text.printable(Text.clip(text, length)), length);
  }

  private static String text(JsonNode json, String key) {
    return json.path(key).asText();
  }
}
