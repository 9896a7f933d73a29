package dev.onlooker.monitor.trail;

import static dev.onlooker.monitor.trail.Samples.FOLDER;
import static dev.onlooker.monitor.trail.Samples.bytes;
import static dev.onlooker.monitor.trail.Samples.edited;
import static dev.onlooker.monitor.trail.Samples.flawIn;
import static dev.onlooker.monitor.trail.Samples.joined;
import static dev.onlooker.monitor.trail.Samples.lines;
import static dev.onlooker.monitor.trail.Samples.read;
import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.onlooker.monitor.trail.Samples.Outcome;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.wire.Bytes;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.zip.GZIPInputStream;
import java.util.zip.GZIPOutputStream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import java.util.zip.ZipOutputStream;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveInputStream;
import org.apache.commons.compress.archivers.tar.TarArchiveOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Files as people save them, and as an attacker makes them. */
class InputTest {
  private static final String AAT = "aat/trail.jsonl";

  private static byte[] gzip(byte[] content) throws IOException {
    var packed = new ByteArrayOutputStream();
    try (var out = new GZIPOutputStream(packed)) {
      out.write(content);
    }
    return packed.toByteArray();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        AAT,
        "aat/trail.syslog",
        "aat/plain.csv",
        "tower-fleet/trail.jsonl",
        "agt/trail.jsonl",
        "proof-of-behavior/trail.jsonl",
        "aivs/audit_log.jsonl"
      })
  void theWayThatItWasSavedDoesNotChangeItsHead(String sample) throws Exception {
    List<String> lines = lines(sample);
    String text = String.join("\n", lines);
    var forms =
        new ArrayList<>(
            List.of(
                text.getBytes(UTF_8),
                ("\uFEFF" + text).getBytes(UTF_8),
                text.getBytes(UTF_16),
                ("\uFEFF" + text).getBytes(UTF_16LE),
                text.getBytes(UTF_16LE),
                ("\r\n" + String.join(" \r\n\r\n", lines) + "\r\n\r\n").getBytes(UTF_8),
                gzip(bytes(sample)),
                Bytes.concat(bytes(sample), new byte[100])));
    if (sample.endsWith("jsonl")) {
      forms.add(("[\n" + String.join(",\n", lines) + "\n]").getBytes(UTF_8));
    }
    TreeState head = read(bytes(sample)).head();
    assertThat(forms).allSatisfy(form -> assertThat(read(form).head()).isEqualTo(head));
  }

  @ParameterizedTest
  @ValueSource(strings = {AAT, "aat/trail.syslog", "aat/plain.csv"})
  void aLastLineCutAnywhereIsAnUnfinishedWrite(String sample) {
    List<String> lines = lines(sample);
    int last = sample.endsWith("csv") ? 2 : 1;
    byte[] before = joined(lines.subList(0, last));
    byte[] line = lines.get(last).getBytes(UTF_8);
    TreeState head = read(before).head();
    for (int length = 1; length < line.length; length++) {
      Outcome found =
          read(
              Bytes.concat(
                  before,
                  Arrays.copyOf(line, length),
                  (length % 2 == 0 ? "\n" : "").getBytes(UTF_8)));
      assertThat(found.head()).isEqualTo(head);
      assertThat(found.caveats()).contains("Line " + (last + 1) + " stops short");
    }
  }

  @Test
  void aBadByteOrAnOpenQuoteBeforeACsvsLastLineIsNoUnfinishedWrite() {
    byte[] whole = bytes("aat/plain.csv");
    List<String> lines = lines("aat/plain.csv");
    for (int at = lines.get(0).length() + 2; at < whole.length - 10; at += 7) {
      byte[] damaged = whole.clone();
      damaged[at] = (byte) 0xff;
      assertThat(flawIn(damaged)).contains("not valid UTF-8");
    }
    assertThat(flawIn(joined(List.of(lines.get(0), lines.get(1), "\"open,", "a,b", "c,d"))))
        .contains("not valid CSV");
  }

  @Test
  void aLineCutShortAnywhereElseIsBroken() {
    List<String> lines = lines(AAT);
    lines.set(2, lines.get(2).substring(0, 70));
    assertThat(flawIn(joined(lines))).startsWith("line 3: it is not valid JSON");
    assertThat(flawIn(edited(AAT, "}\n$", "}}"))).contains("line 6", "not valid JSON");
  }

  @Test
  void whatIsAmbiguousOrPastALimitIsRefusedByName() throws Exception {
    assertThat(flawIn(edited(AAT, "\"outcome\"", "\"outcome\":\"failure\",\"outcome\"")))
        .isEqualTo("line 1: an object has a duplicate key: \"outcome\"");
    assertThat(flawIn(("{\"a\":" + "[".repeat(100) + "]".repeat(100) + "}").getBytes(UTF_8)))
        .contains("limit of 100");
    assertThat(flawIn(("{\"a\":" + "[".repeat(99) + "]".repeat(99) + "}").getBytes(UTF_8)))
        .contains("not recognised", "aat, openintent");
    assertThat(flawIn(("{\"a\":\"" + "x".repeat(17 << 20)).getBytes(UTF_8)))
        .contains("limit of 16 MiB");
    assertThat(flawIn(edited(AAT, "\\{", "{\"tenant_slug\":1,")))
        .contains("several formats; choose with --format: aat, mumega");
    assertThat(flawIn("<html>".getBytes(UTF_8))).contains("not valid JSON");
    assertThat(
            flawIn(
                gzip(Bytes.concat(bytes(AAT), " ".repeat(3 << 20).getBytes(UTF_8))),
                Rules.of(Keyring.EMPTY, 2 << 20)))
        .hasMessageContaining("limit of 2 MiB");
    assertThat(flawIn(Arrays.copyOf(gzip(bytes(AAT)), 300))).contains("damaged or cut short");
  }

  private static byte[] bundle(Consumer<Map<String, String>> edit) throws IOException {
    var files = new LinkedHashMap<String, String>();
    try (var in =
        new TarArchiveInputStream(
            new GZIPInputStream(new ByteArrayInputStream(bytes("aivs/signed.tar.gz"))))) {
      for (TarArchiveEntry entry = in.getNextEntry(); entry != null; entry = in.getNextEntry()) {
        files.put(entry.getName(), new String(in.readAllBytes(), UTF_8));
      }
    }
    edit.accept(files);
    var packed = new ByteArrayOutputStream();
    try (var out = new TarArchiveOutputStream(packed)) {
      for (var file : files.entrySet()) {
        var entry = new TarArchiveEntry(file.getKey(), true);
        entry.setSize(file.getValue().getBytes(UTF_8).length);
        out.putArchiveEntry(entry);
        out.write(file.getValue().getBytes(UTF_8));
        out.closeArchiveEntry();
      }
    }
    return gzip(packed.toByteArray());
  }

  @Test
  void aBundleIsCheckedWholeAndItsPathsStayInside() throws Exception {
    String log = "session_proof/audit_log.jsonl";
    assertThat(flawIn(bundle(files -> files.put("session_proof/verify.py", "exit(1)"))))
        .isEqualTo("no flaw");
    assertThat(
            flawIn(
                bundle(
                    files ->
                        files.compute(
                            log, (name, text) -> text.substring(0, text.lastIndexOf('\n'))))))
        .contains("action_count is not");
    assertThat(
            flawIn(
                bundle(
                    files ->
                        files.compute(
                            "session_proof/session_sig.txt",
                            (name, text) ->
                                text.replaceFirst("signature:....", "signature:AAAA")))))
        .contains("signature does not verify");
    assertThat(flawIn(bundle(files -> files.put("./" + log, ""))))
        .contains("two files of one name");
    assertThat(flawIn(bundle(files -> files.remove(log)))).contains("lacks audit_log.jsonl");
    for (String path :
        List.of("../x", "/etc/x", "session_proof/../../x", "C:\\x", "a\\..\\..\\x")) {
      assertThat(flawIn(bundle(files -> files.put(path, "")))).contains("escapes its folder");
    }
  }

  private static byte[] recording(Consumer<Map<String, String>> edit) throws IOException {
    var files = new LinkedHashMap<String, String>();
    try (var zip = new ZipFile(FOLDER.resolve("epi/legacy-4.6.3.epi").toFile())) {
      for (ZipEntry entry : Collections.list(zip.entries())) {
        files.put(entry.getName(), new String(zip.getInputStream(entry).readAllBytes(), UTF_8));
      }
    }
    edit.accept(files);
    var packed = new ByteArrayOutputStream();
    try (var out = new ZipOutputStream(packed)) {
      for (var file : files.entrySet()) {
        out.putNextEntry(new ZipEntry(file.getKey()));
        out.write(file.getValue().getBytes(UTF_8));
      }
    }
    return packed.toByteArray();
  }

  @Test
  void aRecordingIsCheckedWholeInEitherContainer() throws Exception {
    assertThat(read(recording(files -> files.put("review.json", "{}"))).caveats())
        .contains("added after the signing");
    assertThat(flawIn(recording(files -> files.put("environment.json", "{ }"))))
        .contains("not as the manifest lists it: \"environment.json\"");
    assertThat(flawIn(recording(files -> files.put("more.json", "{}"))))
        .contains("does not list a file");
    assertThat(flawIn(recording(files -> files.put("../x", "")))).contains("escapes");
    assertThat(
            flawIn(
                recording(
                    files ->
                        files.compute(
                            "steps.jsonl",
                            (name, text) -> text.replaceFirst("agent.decision", "other")))))
        .contains("steps.jsonl, line 2", "prev_hash is not");
    assertThat(
            flawIn(
                recording(
                    files ->
                        files.compute(
                            "manifest.json", (name, text) -> text.replace("minimal", "other")))))
        .contains("manifest.json", "signature does not verify");
    assertThat(
            flawIn(
                recording(files -> files.put("padding", " ".repeat(2 << 20))),
                Rules.of(Keyring.EMPTY, 1 << 20)))
        .hasMessageContaining("limit of 1 MiB");

    byte[] envelope = bytes("epi/envelope-4.6.3.epi");
    for (int at : new int[] {4, 8, 16, 40, 72, 130, 140, 180, 600, envelope.length - 30}) {
      byte[] changed = envelope.clone();
      changed[at] ^= 4;
      assertThat(flawIn(changed)).as("byte %d", at).isNotEqualTo("no flaw");
    }
    assertThat(flawIn(Arrays.copyOf(envelope, 100))).contains("cut short");
  }
}
