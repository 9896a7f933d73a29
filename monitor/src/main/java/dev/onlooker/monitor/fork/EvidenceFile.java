package dev.onlooker.monitor.fork;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.source.Prefix;
import dev.onlooker.witness.Attested;
import dev.onlooker.witness.Head;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.time.Instant;
import java.time.format.DateTimeParseException;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Evidence as a JSON document, in the format of docs/evidence.md. */
public final class EvidenceFile {
  private static final String FORMAT = "onlooker-evidence/1";
  private static final String KIND = "split-view";

  private static final String ATTESTED = "attested";

  private EvidenceFile() {}

  /** Whether its heads are of a trail, and so are signed by witnesses alone. */
  public static boolean isAttested(JsonNode json) {
    return json.path("basis").asText().equals(ATTESTED);
  }

  public static String write(Evidence evidence) {
    return Json.pretty(toJson(evidence));
  }

  static ObjectNode toJson(Evidence evidence) {
    ObjectNode json =
        Json.object()
            .put("format", FORMAT)
            .put("kind", KIND)
            .put("origin", evidence.log().origin())
            .put("summary", evidence.summary());
    if (evidence.log().observed()) {
      json.put("basis", ATTESTED);
    }
    ArrayNode heads = json.putArray("heads");
    for (Sighting sighting : List.of(evidence.smaller(), evidence.larger())) {
      Head head = sighting.head();
      ObjectNode entry =
          heads
              .addObject()
              .put("type", head.log().format().id())
              .put("signed", head.signed().base64())
              .put("size", head.size())
              .put("root", head.root().base64());
      Optional.ofNullable(sighting.seenBy()).ifPresent(name -> entry.put("seenBy", name));
      Optional.ofNullable(sighting.seenAt())
          .ifPresent(time -> entry.put("seenAt", time.truncatedTo(ChronoUnit.MILLIS).toString()));
    }
    evidence
        .prefix()
        .ifPresent(
            prefix -> {
              ArrayNode proof = json.put("prefixRoot", prefix.root().base64()).putArray("proof");
              prefix.proof().forEach(hash -> proof.add(hash.base64()));
            });
    return json;
  }

  /** Verifies a document, offline, under keys that the caller trusts for the log that it names. */
  public static Evidence verify(String text, List<NoteKey> keys)
      throws MalformedException, BadSignatureException {
    ObjectNode json = parse(text, KIND);
    return conflict(json, heads(json, claimedLog(json, keys), List.of()));
  }

  /** Verifies a document, offline, as evidence against one known log. */
  public static Evidence verify(String text, Log log)
      throws MalformedException, BadSignatureException {
    ObjectNode json = parse(text, KIND);
    return conflict(json, heads(json, log, List.of()));
  }

  static ObjectNode parse(String text, String kind) throws MalformedException {
    ObjectNode json = Json.parse(text);
    expect(json, "format", FORMAT);
    expect(json, "kind", kind);
    if (Json.array(json, "heads").size() != 2) {
      throw new MalformedException("\"heads\" must hold exactly two heads");
    }
    return json;
  }

  static Log claimedLog(ObjectNode json, List<NoteKey> keys) throws MalformedException {
    String origin = Json.string(json, "origin");
    if (origin.isEmpty()) {
      throw new MalformedException("\"origin\" is empty");
    }
    return isAttested(json)
        ? Log.observed(origin, keys)
        : new Log(origin, formatOf(json.path("heads").path(0)), keys);
  }

  static List<Attested> heads(ObjectNode json, Log log, List<NoteKey> witnesses)
      throws MalformedException, BadSignatureException {
    expect(json, "origin", log.origin());
    return List.of(
        head(json.path("heads").path(0), log, witnesses, "the first head: "),
        head(json.path("heads").path(1), log, witnesses, "the second head: "));
  }

  static Evidence conflict(ObjectNode json, List<Attested> heads) throws MalformedException {
    List<Sighting> seen =
        IntStream.of(0, 1)
            .mapToObj(
                i ->
                    new Sighting(
                        heads.get(i).head(),
                        json.at("/heads/" + i + "/seenBy").textValue(),
                        timeOrNull(json.at("/heads/" + i + "/seenAt"))))
            .toList();
    Prefix prefix =
        json.hasNonNull("prefixRoot") || !json.path("proof").isEmpty() ? prefix(json) : null;
    return Evidence.of(seen.get(0), seen.get(1), prefix)
        .orElseThrow(
            () ->
                new MalformedException(
                    Evidence.flaw(seen.get(0).head(), seen.get(1).head(), prefix).orElseThrow()));
  }

  private static Attested head(JsonNode entry, Log log, List<NoteKey> witnesses, String which)
      throws MalformedException, BadSignatureException {
    try {
      // One key may sign for an AGTP log and for a checkpoint log, both of them honest.
      if (formatOf(entry) != log.format()) {
        throw new MalformedException(
            "its type is not " + log.format().id() + ", so it is of another log");
      }
      return Attested.open(
          log, exactBase64(Json.string(entry, "signed"), "\"signed\"").toArray(), witnesses);
    } catch (MalformedException e) {
      throw new MalformedException(which + e.getMessage());
    } catch (BadSignatureException e) {
      throw new BadSignatureException(which + e.getMessage());
    }
  }

  private static HeadFormat formatOf(JsonNode entry) throws MalformedException {
    String type = Json.string(entry, "type");
    return HeadFormat.withId(type)
        .orElseThrow(() -> new MalformedException("unknown type of head " + Text.quote(type)));
  }

  private static Prefix prefix(ObjectNode json) throws MalformedException {
    var proof = new ArrayList<Hash>();
    for (JsonNode item : Json.array(json, "proof")) {
      proof.add(hash(item.asText(), "a hash in \"proof\""));
    }
    return new Prefix(hash(Json.string(json, "prefixRoot"), "\"prefixRoot\""), proof);
  }

  private static Hash hash(String text, String what) throws MalformedException {
    return Hash.of(exactBase64(text, what), what);
  }

  /** The last digit of base64 has spare bits, in which a change would otherwise go unnoticed. */
  private static Bytes exactBase64(String text, String what) throws MalformedException {
    Bytes bytes = Bytes.fromBase64(text.strip(), what);
    if (!bytes.base64().equals(text.strip())) {
      throw new MalformedException(what + " is not canonical base64");
    }
    return bytes;
  }

  private static void expect(JsonNode json, String key, String expected) throws MalformedException {
    String found = Json.string(json, key);
    if (!found.equals(expected)) {
      throw new MalformedException(
          '"' + key + "\" is " + Text.quote(found) + ", not " + Text.quote(expected));
    }
  }

  private static @Nullable Instant timeOrNull(JsonNode hint) {
    try {
      return hint.isTextual() ? Instant.parse(hint.textValue()) : null;
    } catch (DateTimeParseException e) {
      return null;
    }
  }
}
