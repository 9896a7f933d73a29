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
import dev.onlooker.witness.merkle.Prefixes;
import dev.onlooker.witness.merkle.TreeState;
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

/** Evidence as a JSON document, in the format of docs/reference/evidence.md. */
public final class EvidenceFile {
  private static final String FORMAT = "onlooker-evidence/1";
  private static final String SECOND_FORMAT = "onlooker-evidence/2";
  private static final String KIND = "split-view";

  private static final String ATTESTED = "attested";

  private EvidenceFile() {}

  /** Whether its heads are of a trail, and so are signed by witnesses alone. */
  public static boolean isAttested(JsonNode json) {
    return json.path("basis").asText().equals(ATTESTED);
  }

  /** The heads that a split view's file says that it has. Unverified, and empty if it does not. */
  public static List<TreeState> claimedHeads(JsonNode json) {
    var heads = new ArrayList<TreeState>();
    try {
      expect(json, "kind", KIND);
      for (JsonNode head : Json.array(json, "heads")) {
        heads.add(
            new TreeState(
                Text.size(head.path("size").asText(), "size"),
                hash(Json.string(head, "root"), "root")));
      }
      return heads;
    } catch (MalformedException e) {
      return List.of();
    }
  }

  public static String write(Evidence evidence) {
    return Json.pretty(toJson(evidence));
  }

  /** In the first format wherever that is enough, since every release can verify it. */
  static ObjectNode toJson(Evidence evidence) {
    ObjectNode json =
        Json.object()
            .put("format", evidence.isFirstFormat() ? FORMAT : SECOND_FORMAT)
            .put("kind", KIND)
            .put("origin", evidence.log().origin())
            .put("summary", evidence.summary());
    if (evidence.log().observed()) {
      json.put("basis", ATTESTED);
    }
    if (!evidence.isFirstFormat()) {
      json.put("size", evidence.size());
    }
    putParting(evidence, json);
    ArrayNode heads = json.putArray("heads");
    for (Evidence.Side side : evidence.sides()) {
      ObjectNode entry = put(side.seen(), heads.addObject());
      if (!evidence.isFirstFormat()) {
        put(side.at(evidence.size()), entry);
      }
      TreeState older = side.known().older();
      if (older.size() != evidence.size() && !side.known().proof().isEmpty()) {
        put(
            new Prefix(older.root(), side.known().proof()),
            entry.putObject("from").put("size", older.size()));
      }
    }
    evidence.prefix().ifPresent(prefix -> put(prefix, json));
    return json;
  }

  /**
   * Adds what verified evidence shows to a verdict on it, under the names that its file has: the
   * heads, the roots that differ, and where the branches parted.
   */
  public static ObjectNode describe(Evidence evidence, ObjectNode json) {
    ArrayNode heads = json.putArray("heads");
    for (Evidence.Side side : evidence.sides()) {
      Head head = side.seen().head();
      ObjectNode entry =
          heads.addObject().put("size", head.size()).put("root", head.root().base64());
      if (!evidence.isFirstFormat()) {
        entry.put("prefixRoot", side.at(evidence.size()).root().base64());
        json.put("size", evidence.size());
      }
    }
    evidence.prefix().ifPresent(prefix -> json.put("prefixRoot", prefix.root().base64()));
    putParting(evidence, json);
    return json;
  }

  private static void putParting(Evidence evidence, ObjectNode json) {
    json.putObject("parted").put("after", evidence.partedAfter()).put("by", evidence.partedBy());
  }

  private static ObjectNode put(Sighting sighting, ObjectNode entry) {
    Head head = sighting.head();
    entry
        .put("type", head.log().format().id())
        .put("signed", head.signed().base64())
        .put("size", head.size())
        .put("root", head.root().base64());
    Optional.ofNullable(sighting.seenBy()).ifPresent(name -> entry.put("seenBy", name));
    Optional.ofNullable(sighting.seenAt())
        .ifPresent(time -> entry.put("seenAt", time.truncatedTo(ChronoUnit.MILLIS).toString()));
    return entry;
  }

  private static void put(Prefix prefix, ObjectNode json) {
    ArrayNode proof = json.put("prefixRoot", prefix.root().base64()).putArray("proof");
    prefix.proof().forEach(hash -> proof.add(hash.base64()));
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
    String format = Json.string(json, "format");
    if (!List.of(FORMAT, SECOND_FORMAT).contains(format)) {
      throw new MalformedException(
          "\"format\" is %s, and this release reads %s and %s"
              .formatted(Text.quote(format), FORMAT, SECOND_FORMAT));
    }
    if (format.equals(SECOND_FORMAT) && !isSize(json.path("size"))) {
      throw new MalformedException(SECOND_FORMAT + " needs \"size\", as a whole number");
    }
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
    Evidence shown =
        json.path("format").asText().equals(FORMAT)
            ? inFirstFormat(json, seen)
            : inSecondFormat(json, seen);
    return narrowed(shown, json.path("heads"), seen);
  }

  private static Evidence inFirstFormat(ObjectNode json, List<Sighting> seen)
      throws MalformedException {
    Prefix prefix =
        json.hasNonNull("prefixRoot") || !json.path("proof").isEmpty() ? prefix(json) : null;
    return Evidence.of(seen.get(0), seen.get(1), prefix)
        .orElseThrow(
            () ->
                new MalformedException(
                    Evidence.flaw(seen.get(0).head(), seen.get(1).head(), prefix).orElseThrow()));
  }

  private static Evidence inSecondFormat(ObjectNode json, List<Sighting> seen)
      throws MalformedException {
    long size = json.path("size").longValue();
    var prefixes = new ArrayList<Prefix>();
    for (String which : List.of("the first head: ", "the second head: ")) {
      try {
        prefixes.add(prefix(json.path("heads").path(prefixes.size())));
      } catch (MalformedException e) {
        throw new MalformedException(which + e.getMessage());
      }
    }
    Optional<String> flaw =
        Evidence.flaw(
            size, seen.get(0).head(), prefixes.get(0), seen.get(1).head(), prefixes.get(1));
    if (flaw.isPresent()) {
      throw new MalformedException(flaw.get());
    }
    return Evidence.between(
            side(seen.get(0), size, prefixes.get(0)).orElseThrow(),
            side(seen.get(1), size, prefixes.get(1)).orElseThrow())
        .orElseThrow();
  }

  private static Optional<Evidence.Side> side(Sighting seen, long size, Prefix prefix) {
    return Prefixes.of(new TreeState(size, prefix.root()), prefix.proof(), seen.head().state())
        .map(known -> new Evidence.Side(seen, known));
  }

  /**
   * Each head may also have the proof that it was cosigned with, which says more of where the
   * branches parted. The verdict never rests on those, so one that fails is only left out.
   */
  private static Evidence narrowed(Evidence shown, JsonNode heads, List<Sighting> seen) {
    var sides = new ArrayList<Evidence.Side>();
    for (Evidence.Side side : shown.sides()) {
      JsonNode from = heads.path(seen.indexOf(side.seen())).path("from");
      try {
        sides.add(
            isSize(from.path("size"))
                ? side(side.seen(), from.path("size").longValue(), prefix(from)).orElse(side)
                : side);
      } catch (MalformedException leftOut) {
        sides.add(side);
      }
    }
    return sides.equals(shown.sides())
        ? shown
        : Evidence.between(sides.get(0), sides.get(1))
            .filter(more -> more.isFirstFormat() == shown.isFirstFormat())
            .filter(more -> more.partedBy() <= shown.partedBy())
            .filter(more -> more.partedAfter() >= shown.partedAfter())
            .orElse(shown);
  }

  private static boolean isSize(JsonNode number) {
    return number.isIntegralNumber() && number.canConvertToLong() && number.longValue() >= 0;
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

  private static Prefix prefix(JsonNode json) throws MalformedException {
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
