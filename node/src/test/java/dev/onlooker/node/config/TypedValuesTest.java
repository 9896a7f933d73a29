package dev.onlooker.node.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.onlooker.monitor.source.SourceType;
import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.wire.Bytes;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A value with one plain reading is taken, and any other is refused with its cause. */
class TypedValuesTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          1 min                   | PT1M
          30S                     | PT30S
          1\u00a0hour             | PT1H
          2 hours and 30 minutes  | PT2H30M
          1h, 5m                  | PT1H5M
          1m30s                   | PT90S
          .5s                     | PT0.5S
          2 weeks                 | P14D
          7 years                 | P2555D
          PT45S                   | PT45S
          """)
  void takesALengthOfTime(String typed, Duration meant) throws Exception {
    assertThat(Durations.parse(typed)).isEqualTo(meant);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          30        | has no unit
          1M        | minutes or months
          3 months  | months differ
          1,5h      | such as
          -5s       | such as
          PT-5S     | from 1ms
          0s        | from 1ms
          11y       | to 3650d
          """)
  void refusesALengthOfTime(String typed, String cause) {
    assertThatThrownBy(() -> Durations.parse(typed)).hasMessageContaining(cause);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          2026-12-24 08:00                | 2026-12-24T08:00:00Z
          2026-12-24T08:00                | 2026-12-24T08:00:00Z
          2026-12-24t08:00:01.5z          | 2026-12-24T08:00:01.5Z
          2026-12-24 8:00 UTC             | 2026-12-24T08:00:00Z
          2026-12-24 08:00:00 +0100       | 2026-12-24T07:00:00Z
          2026-12-24 08:00 UTC-5          | 2026-12-24T13:00:00Z
          2026-07-01 08:00 Europe/Paris   | 2026-07-01T06:00:00Z
          2026-12-24 08:00 America/Lima   | 2026-12-24T13:00:00Z
          2026/1/5                        | 2026-01-05T00:00:00Z
          31.01.2027                      | 2027-01-31T00:00:00Z
          1/31/2027                       | 2027-01-31T00:00:00Z
          24 Oct 2026                     | 2026-10-24T00:00:00Z
          August 2, 2026 12:30 am         | 2026-08-02T00:30:00Z
          2026-12-24 8:00 PM              | 2026-12-24T20:00:00Z
          """)
  void takesATime(String typed, Instant meant) throws Exception {
    assertThat(Durations.time(typed)).isEqualTo(meant);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          01/02/2026            | either number could be the month
          2026-02-30            | no such day
          2026-12-24 25:00      | no such time of day
          2026-12-24 08:00 IST  | write the zone
          """)
  void refusesATime(String typed, String cause) {
    assertThatThrownBy(() -> Durations.time(typed)).hasMessageContaining(cause);
  }

  @ParameterizedTest
  @CsvSource({"2, 2097152", "2 MiB, 2097152", "8g, 8589934592", "1.5 GB, 1500000000"})
  void takesASize(String typed, long bytes) throws Exception {
    assertThat(Sizes.parse(typed)).isEqualTo(bytes);
  }

  @Test
  void aPortAloneIsOnLoopback() throws Exception {
    for (String typed : List.of("7380", "http://127.0.0.1:7380/")) {
      assertThat(Address.parse(typed)).isEqualTo(new Address("127.0.0.1", 7380));
    }
    assertThat(Address.parse("*:7380")).isEqualTo(Address.parse(":7380"));
    assertThatThrownBy(() -> Address.parse("73800")).hasMessageContaining("at most 65535");
    assertThatThrownBy(() -> Address.parse("::1:7380")).hasMessageContaining("in brackets");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          TILES     | /log/checkpoint            | /log
          STATIC_CT | /checkpoint                | ''
          SUMDB     | /latest                    | ''
          RFC6962   | /2026/ct/v1/get-sth        | /2026
          RFC6962   | /2026/ct/v1/               | /2026
          REKOR_V1  | /api/v1/log?treeID=7       | ?treeID=7
          SIGSUM    | /a%20b/get-tree-head       | /a%20b
          PIXEL     | /bt/checkpoint.txt         | /bt
          AGTP      | /log/sth                   | /log
          TILES     | /latest                    | /latest
          TILES     | /my-checkpoint             | /my-checkpoint
          TILES     | /checkpoint/               | /checkpoint/
          TILES     | /checkpoint/checkpoint     | /checkpoint/
          """)
  void takesTheAddressOfALogsHeadForItsPrefix(SourceType type, String typed, String meant)
      throws Exception {
    URI prefix = Urls.logPrefix(Urls.parse("https://a.example:8" + typed), type);

    assertThat(prefix).hasToString("https://a.example:8" + meant);
    assertThat(Urls.logPrefix(prefix, type)).isEqualTo(prefix);
  }

  @Test
  void takesAWitnesssRouteForItsPrefix() {
    for (String route : List.of("add-checkpoint", "v1/witness", "0a".repeat(32) + "/checkpoint")) {
      assertThat(Urls.secure("--report", "<https://b\u00fccher.example/w/" + route + ">"))
          .hasToString("https://xn--bcher-kva.example/w");
    }
  }

  @Test
  void aTildeIsHomeUnlessAFolderOfThatNameHasThePath(@TempDir Path folder) throws Exception {
    Map<String, String> environment = Map.of("HOME", "/home/me");
    Path released = Files.createDirectories(folder.resolve("~/old"));

    for (String typed : List.of("~/w1", "~//w1", "$HOME/w1")) {
      assertThat(UserPaths.resolve(folder, typed, environment)).isEqualTo(Path.of("/home/me/w1"));
    }
    assertThat(UserPaths.resolve(folder, "~/old", environment)).isEqualTo(released);
    assertThat(UserPaths.resolve(folder, "~draft", environment)).hasParentRaw(folder);
    assertThatThrownBy(() -> UserPaths.resolve(folder, "~nobody-else/w1", environment))
        .hasMessageContaining("only your own home");
    assertThatThrownBy(() -> UserPaths.resolve(folder, "$STATE/w1", environment))
        .hasMessageContaining("${STATE}");
  }

  @Test
  void takesAKeyThatIsWrappedAtAnyPlace() throws Exception {
    NoteKey key = NoteKey.forLog("example.com/log", SigningKey.generate().publicKey());
    String vkey = key.toString();
    String hex = Bytes.of(key.publicKey().material()).toString();

    for (int at = 0; at <= vkey.length(); at++) {
      for (String gap : List.of("\r\n  ", "\u00a0", "\u200b")) {
        assertThat(NoteKey.parse(vkey.substring(0, at) + gap + vkey.substring(at))).isEqualTo(key);
      }
    }
    assertThat(NoteKey.parse("\u201c" + vkey + "\u201d")).isEqualTo(key);
    assertThat(NoteKey.parse(hex.substring(0, 40) + "\n" + hex.substring(40)).publicKey())
        .isEqualTo(key.publicKey());
    assertThatThrownBy(() -> NoteKey.parse(vkey + "\n" + vkey))
        .hasMessageContaining("more than one");
  }

  /** Sigsum's tools write keys in this form. The pair is RFC 8032's first test vector. */
  @Test
  void takesAnOpenSshPublicKey() throws Exception {
    assertThat(
            NoteKey.parse(
                "ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAINdamAGCsQq31Uv+08lkBzoO4XLz2qYjJa8CGmj3B1Ea a"
                    + " key\n"))
        .isEqualTo(
            NoteKey.parse("d75a980182b10ab7d54bfed3c964073a0ee172f3daa62325af021a68f707511a"));
  }
}
