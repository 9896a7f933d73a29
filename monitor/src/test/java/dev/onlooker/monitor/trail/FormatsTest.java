package dev.onlooker.monitor.trail;

import static dev.onlooker.monitor.trail.Samples.FOLDER;
import static dev.onlooker.monitor.trail.Samples.bytes;
import static dev.onlooker.monitor.trail.Samples.edited;
import static dev.onlooker.monitor.trail.Samples.flawIn;
import static dev.onlooker.monitor.trail.Samples.joined;
import static dev.onlooker.monitor.trail.Samples.keys;
import static dev.onlooker.monitor.trail.Samples.lines;
import static dev.onlooker.monitor.trail.Samples.read;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.node.TextNode;
import dev.onlooker.monitor.trail.Samples.Outcome;
import dev.onlooker.monitor.trail.format.TrailType;
import dev.onlooker.monitor.trail.input.JsonRecords;
import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.wire.Bytes;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvFileSource;
import org.junit.jupiter.params.provider.CsvSource;

/** Every format, on the samples of {@code trails/samples.csv}. */
class FormatsTest {
  private static final long SEED = 20260101;
  private static final String SAMPLES = "/trails/samples.csv";

  @ParameterizedTest
  @CsvFileSource(resources = SAMPLES, numLinesToSkip = 1)
  void isDetectedAndVerifiesUnderItsKeyAndNoOther(
      String sample, String format, long records, long signatures, String keys) throws Exception {
    Outcome found = read(bytes(sample), Optional.empty(), Rules.of(keys(sample, keys)));
    assertThat(
            List.of(
                found.type().id(), found.head().size(), found.walk().tally(Walk.Tally.SIGNATURES)))
        .containsExactly(format, records, signatures);
    assertThat(read(bytes(sample)).head()).isEqualTo(found.head());
    assertThat(read(bytes(sample)).caveats().contains("Who wrote it"))
        .as("with no key given")
        .isEqualTo(signatures > 0 || found.caveats().contains("Who wrote it"));
    assertThat(
            flawIn(
                bytes(sample),
                Rules.of(new Keyring(List.of(SigningKey.generate().publicKey()), List.of()))))
        .isNotNull();
  }

  @Test
  void thereIsASampleOfEveryFormat() {
    assertThat(lines("samples.csv").stream().skip(1).map(line -> line.split(",", -1)[1]))
        .containsAll(Stream.of(TrailType.values()).map(TrailType::id).toList());
  }

  /** The records of a sample, where they stand one to a line. */
  private static List<String> recordLines(String sample) throws IOException {
    if (sample.endsWith(".epi")) {
      try (var zip = new java.util.zip.ZipFile(FOLDER.resolve(sample).toFile())) {
        return new ArrayList<>(
            List.of(
                new String(zip.getInputStream(zip.getEntry("steps.jsonl")).readAllBytes(), UTF_8)
                    .split("\n")));
      }
    }
    return sample.endsWith(".json")
        ? new ArrayList<>(List.of(String.join("", lines(sample))))
        : lines(sample);
  }

  @ParameterizedTest
  @CsvFileSource(resources = SAMPLES, numLinesToSkip = 1)
  void alteringDroppingSwappingOrInsertingAnyRecordIsCaughtByTheChainOrTheHead(
      String sample, String format, long records, long signatures, String keys, Integer editable)
      throws Exception {
    if (editable == null) {
      assertThat(sample)
          .as("a sample that is not a record to a line")
          .matches(".*\\.(json|gz|csv|syslog|epi)|.*(tombstone|otlp).*");
      return;
    }
    Optional<TrailType> type = Optional.of(read(bytes(sample)).type());
    List<String> lines = recordLines(sample);
    TreeState attested = read(joined(lines)).head();
    var random = new Random(SEED);
    List<Integer> places =
        IntStream.range(0, lines.size())
            .filter(
                i ->
                    !lines
                        .get(i)
                        .matches(".*(transparency_root|siblings|merkle_root\":\"0x|tsa_token).*"))
            .boxed()
            .toList();
    assertThat(places).hasSize(editable);
    for (int place : places) {
      var edits = new ArrayList<Consumer<List<String>>>();
      edits.add(all -> all.remove(place));
      for (int other : places) {
        edits.add(all -> all.add(place, lines.get(other)));
        if (other > place) {
          edits.add(all -> Collections.swap(all, place, other));
        }
      }
      for (int i = 0; i < 12; i++) {
        edits.add(all -> all.set(place, altered(lines.get(place), random)));
      }
      for (Consumer<List<String>> edit : edits) {
        var changed = new ArrayList<>(lines);
        edit.accept(changed);
        try {
          assertThat(read(joined(changed), type, Rules.of(Keyring.EMPTY)).head())
              .as("%s", changed)
              .isNotEqualTo(attested);
        } catch (Broken caught) {
          assertThat(caught.place()).isPresent();
        }
      }
    }
  }

  /** One field, at any depth, is dropped, added or given another value. */
  private static String altered(String line, Random random) {
    ObjectNode record = JsonRecords.parse(line.getBytes(UTF_8), 1);
    ObjectNode holder = record;
    while (true) {
      var field = new ArrayList<>(holder.properties()).get(random.nextInt(holder.size()));
      if (field.getValue() instanceof ObjectNode inner
          && !inner.isEmpty()
          && random.nextInt(4) > 0) {
        holder = inner;
        continue;
      }
      switch (random.nextInt(4)) {
        case 0 -> holder.remove(field.getKey());
        case 1 -> holder.put("added", random.nextInt());
        case 2 -> holder.put(field.getKey(), field.getValue().asLong() + 1);
        default -> holder.set(field.getKey(), new TextNode(field.getValue().asText() + "0"));
      }
      return new String(Canonical.UNSORTED.of(record), UTF_8);
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          aat/trail.jsonl | "success" | "failure" | line 2, record 2: prev_hash is not the hash of the record before: expected
          aat/session-hash.jsonl | "session_hash":". | "session_hash":"x | session_hash is not
          aat/session-hash.jsonl | "record_count":6 | "record_count":7 | record_count is not
          aat/plain.jsonl | session_start | other | not its session_start
          aat/trail.syslog | trust_level="L2" | trust_level="L4" | structured data contradicts
          aat/plain.csv | success | failure | CSV drops optional fields
          aat/tombstone.jsonl | "tombstone_hash":"...... | "tombstone_hash":"000000 | line 4, record 4: prev_hash
          openintent/from-text.jsonl | "comment" | "other" | its signature does not verify
          openintent/proof.json | "right" | "left" | does not lead to its root
          chio/trail.jsonl | "allow" | "deny" | id is not the hash
          chio/flat.jsonl | "allow" | "deny" | its signature does not verify
          chio/flat.jsonl | "last":true | "last":false | parameter_hash is not
          chio/trail.jsonl | ([^\\n]*\\n)([^\\n]*\\n) | $2$1 | merkle_root is not the root of its records
          chio/trail.jsonl | [^\\n]*\\n | '' | covers more records than are here
          chio/trail.jsonl | audit_path":\\["0x.... | audit_path":["0x0000 | does not lead to the root
          aegis/bundle-v1.json | "allow" | "deny" | event_hash is not the hash of the row
          aegis/bundle-v2.json | "leaf_count": 3 | "leaf_count": 2 | leaf_count is not the one that was signed
          aegis/receipts-v1.jsonl | "allow" | "deny" | root_hash is not the root
          aegis/receipts-v2.jsonl | "side":"L" | "side":"R" | does not lead to its root
          mumega/trail.jsonl | "create" | "delete" | h_self is not
          mumega/trail.jsonl | "leaf_count":3 | "leaf_count":2 | merkle_root is not
          agt/trail.jsonl | "success" | "failure" | entry_hash is not
          agt/sink.jsonl | "policy_decision": null | "policy_decision": "allow" | content_hash is not
          agt/cloudevents.json | "success" | "failure" | entry_hash is not
          agt/export.json | "merkle_root": "...... | "merkle_root": "000000 | is not the root of its records
          agt/proof.json | "right" | "left" | does not lead to its root
          trace/record.json | internal | public | its signature does not verify
          proof-of-behavior/trail.jsonl | "completed" | "failed" | line 1, record 1: its signature does not verify
          proof-of-behavior/trail.jsonl | "receipt_count":6 | "receipt_count":5 | its signature does not verify
          aivs/audit_log.jsonl | "cost_cents": 2 | "cost_cents": 3 | row_hash is not
          gar/trail.jsonl | "auditor_id":"auditor" | "auditor_id":"other" | package_hash is not
          idprova/trail.jsonl | "success" | "failure" | previousHash is not
          action-receipts/trail.jsonl | "workflow":"quill" | "workflow":"other" | action_hash is not
          action-receipts/trail.jsonl | v2.ed25519 | v2+none | alg is not
          rankigi/trail.jsonl | tool_call | other | event_hash is not
          tower-fleet/trail.jsonl | step_finished | other | event_hash is not
          audit-envelope/trail.jsonl | "merkle_root":"...... | "merkle_root":"000000 | merkle_root is not
          agentvault/trail.jsonl | agt_lantern | other | event_hash is not
          agentvault/otlp.jsonl | agt_lantern | other | event_hash is not
          """)
  void itsOwnRulesNameWhatWasChanged(
      String sample, String pattern, String replacement, String flaw) {
    assertThat(flawIn(edited(sample, pattern, replacement))).contains(flaw);
  }

  @Test
  void anAatTrailHasOneHeadInEveryFormAndAfterAnErasure() {
    // The root is from Python's rfc8785 and a recursive RFC 6962 tree.
    assertThat(
            Stream.of("trail.jsonl", "trail.syslog", "tombstone.jsonl")
                .map(name -> read(bytes("aat/" + name)).head().root().base64()))
        .containsOnly("r1LkWeZwrwh2KXT3meblSYmW16xPgmq4KOrtm3sk6Fs=");
    assertThat(read(bytes("aat/plain.csv")).head())
        .isEqualTo(read(bytes("aat/plain.jsonl")).head());
    assertThat(read(bytes("aat/tombstone.jsonl")).caveats())
        .contains("erased records said: there are 1");
    assertThat(read(joined(lines("aat/trail.jsonl").subList(0, 3))).caveats())
        .contains("unclosed sessions end: there are 1");
    assertThat(flawIn(Bytes.concat(bytes("aat/plain.jsonl"), bytes("aat/plain.jsonl"))))
        .contains("line 7", "used before");
  }

  @Test
  void aSignatureCannotBeShedWhenItsKeyIsGiven() throws Exception {
    Rules signed = Rules.of(keys("aat/x", "key.pem"));
    assertThat(
            flawIn(edited("aat/trail.jsonl", ",\"signature\":\"[^\"]*\"}\n$", "}\n"), signed)
                .inFull())
        .contains("line 6", "not signed");
    Keyring hybrid = keys("idprova/x", "key.hex hybrid-ml-dsa-65.b64");
    assertThat(flawIn(bytes("idprova/trail.jsonl"), Rules.of(hybrid)).inFull())
        .contains("ML-DSA-65 signature is missing");
    assertThat(
            flawIn(edited("idprova/hybrid.jsonl", "tool:call", "other"), Rules.of(hybrid)).inFull())
        .contains("ML-DSA-65");
  }

  @Test
  void anAnchorsTimeStampMustBeOnItsRoot() {
    String anchor = lines("mumega/trail.jsonl").get(6);
    assertThat(read(anchor.getBytes(UTF_8)).caveats()).contains("certificate came from the trail");
    assertThat(
            flawIn(
                anchor
                    .replaceFirst("merkle_root\":\"......", "merkle_root\":\"000000")
                    .getBytes(UTF_8)))
        .contains("not a time-stamp on merkle_root");
    assertThat(flawIn(anchor.replaceFirst("........\"}$", "AAAAAAAA\"}").getBytes(UTF_8)))
        .contains("time-stamp does not verify");
  }

  @Test
  void aFileSinksHmacIsCheckedWithItsSecret() {
    Function<String, Rules> with =
        secret ->
            new Rules(
                Keyring.EMPTY,
                Optional.of(Bytes.utf8(secret)),
                List.of(),
                false,
                false,
                0,
                1 << 20,
                new Conflicts(1));
    assertThat(flawIn(bytes("agt/sink.jsonl"), with.apply(lines("agt/hmac.key").get(0)))).isNull();
    assertThat(flawIn(bytes("agt/sink.jsonl"), with.apply("other"))).hasMessageContaining("HMAC");
  }

  @Test
  void companionFilesAreCheckedAgainstTheRecordsBeforeThem() {
    List<String> events = lines("openintent/from-text.jsonl");
    byte[] checkpoint = bytes("openintent/from-text-checkpoint.json");
    TreeState head = read(Bytes.concat(joined(events), checkpoint)).head();
    assertThat(flawIn(Bytes.concat(joined(events.subList(0, 5)), checkpoint)))
        .contains("covers more records");
    Collections.reverse(events);
    assertThat(read(("[" + String.join(",", events) + "]").getBytes(UTF_8)).head()).isEqualTo(head);

    Function<byte[], Outcome> withRecord =
        entries ->
            read(
                Bytes.concat(entries, bytes("trace/record.json")),
                Optional.of(TrailType.TRACE),
                Rules.of(Keyring.EMPTY));
    assertThat(withRecord.apply(bytes("trace/entries.json")).caveats())
        .doesNotContain("transcript");
    assertThatThrownBy(
            () ->
                withRecord.apply(
                    edited(
                        "trace/entries.json", "\"matched_rule\": null", "\"matched_rule\": \"x\"")))
        .hasMessageContaining("transcript");

    assertThat(read(bytes("proof-of-behavior/trail.jsonl")).caveats())
        .contains("References to other agents");
    assertThat(
            read(Bytes.concat(
                    bytes("proof-of-behavior/peer.jsonl"), bytes("proof-of-behavior/trail.jsonl")))
                .caveats())
        .doesNotContainIgnoringCase("reference");
  }

  @Test
  void towerFleetMayHashJqsNewlineOrNotButNotBoth() {
    BiFunction<List<String>, Integer, List<String>> bareFrom =
        (lines, first) -> {
          String link = null;
          for (int i = 0; i < lines.size(); i++) {
            ObjectNode event =
                JsonRecords.parse(lines.get(i).getBytes(UTF_8), 1).put("prev_hash", link);
            link =
                "sha256:"
                    + Hash.sha256(
                            Canonical.JQ.of(event, "event_hash"),
                            new byte[] {},
                            (i < first ? "\n" : "").getBytes(UTF_8))
                        .hex();
            lines.set(i, new String(Canonical.JQ.of(event.put("event_hash", link)), UTF_8));
          }
          return lines;
        };
    assertThat(flawIn(joined(bareFrom.apply(lines("tower-fleet/trail.jsonl"), 0))))
        .isEqualTo("no flaw");
    assertThat(flawIn(joined(bareFrom.apply(lines("tower-fleet/trail.jsonl"), 2))))
        .contains("line 3", "event_hash is not");
  }
}
