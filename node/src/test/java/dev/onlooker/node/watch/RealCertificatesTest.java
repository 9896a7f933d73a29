package dev.onlooker.node.watch;

import static dev.onlooker.node.watch.CertificateWatchTest.watching;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.onlooker.monitor.entries.source.Entry;
import dev.onlooker.monitor.entries.source.EntryFormat;
import dev.onlooker.monitor.watch.Hit;
import dev.onlooker.monitor.watch.Hit.Fact;
import dev.onlooker.monitor.watch.WatchList;
import dev.onlooker.node.Vectors;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.wire.Bytes;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Base64;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import java.util.zip.GZIPInputStream;
import org.junit.jupiter.api.Test;

/** The names that we read, against those that other programs read in the same certificates. */
class RealCertificatesTest {
  private static final ObjectMapper JSON = new ObjectMapper();

  @Test
  void readsWhatCertSpotterReadsInCertificatesThatStrictParsersRefuse() throws Exception {
    for (String[] row : rows("odd-certs/names.tsv")) {
      String pem = new String(read("odd-certs/" + row[0]), UTF_8);
      Entry entry =
          SampleCertificate.entryOf(
              Base64.getMimeDecoder().decode(pem.split("-----(BEGIN|END) CERTIFICATE-----", 3)[1]));
      if (row[1].equals("malformed_cert")) {
        assertThat(watching("a.b.test").match(EntryFormat.CT, entry).map(Hit::kind))
            .contains(Hit.Kind.MALFORMED);
      } else {
        assertThat(watching(".").match(EntryFormat.CT, entry).orElseThrow().names())
            .as(row[0])
            .containsExactly(JSON.readValue(row[1], String[].class));
      }
    }
  }

  @Test
  void readsWhatWasSubmittedToSunlight() throws Exception {
    List<Entry> entries = tiles("sunlight-log/log", "000", "001", "002.p/88");
    List<String[]> rows = rows("sunlight-log/entries.tsv");
    WatchList all = watching(".", "0.0.0.0/0");
    WatchList some = watching(".watched.example");
    var hits = new ArrayList<Hit>();
    var watched = new ArrayList<Integer>();
    for (int i = 0; i < rows.size(); i++) {
      String[] row = rows.get(i);
      Hit hit = all.match(EntryFormat.CT, entries.get(i)).orElseThrow();
      String names = String.join(",", row[4], row[5], row[6]).toLowerCase(Locale.ROOT);
      assertThat(hit.names())
          .isEqualTo(Stream.of(names.split(",", -1)).filter(n -> !n.isEmpty()).distinct().toList());
      assertThat(hit.facts().get(Fact.ENTRY_TYPE)).startsWith(row[1]);
      assertThat(hit.facts().get(Fact.SERIAL)).isEqualTo(Long.toHexString(Long.parseLong(row[2])));
      assertThat(hit.facts().get(Fact.ISSUER)).contains("CN=" + row[3]);
      assertThat(hit.certificate()).isPresent();
      hits.add(hit);
      if (some.match(EntryFormat.CT, entries.get(i)).isPresent()) {
        watched.add(i);
      }
    }
    assertThat(watched)
        .containsExactly(0, 7, 20, 100, 101, 150, 200, 255, 256, 300, 301, 400, 511, 599);
    assertThat(hits.get(300).id()).isEqualTo(hits.get(301).id());
    assertThat(hits.stream().map(Hit::id).distinct()).hasSize(599);
  }

  @Test
  void readsWhatARealLogPutInItsNamesTiles() throws Exception {
    WatchList all = watching(".", "0.0.0.0/0", "::/0");
    for (String tile : List.of("000", "003.p/10")) {
      List<Entry> entries = tiles("navigli2025h2", tile);
      List<String> lines =
          new String(read("navigli2025h2/tile/names/" + tile), UTF_8).lines().toList();
      assertThat(entries).hasSameSizeAs(lines).isNotEmpty();
      for (int i = 0; i < lines.size(); i++) {
        JsonNode line = JSON.readTree(lines.get(i));
        var names = new HashSet<>(line.findValuesAsText("CommonName"));
        line.path("DNS").forEach(name -> names.add(name.asText()));
        line.path("IP").forEach(name -> names.add(name.asText()));
        Hit hit = all.match(EntryFormat.CT, entries.get(i)).orElseThrow();
        assertThat(new HashSet<>(hit.names())).isEqualTo(names);
        assertThat(hit.certificate()).isPresent();
      }
    }
  }

  @Test
  void readsAnEntryOfArgonAsTheJdkDoes() throws Exception {
    byte[] leaf =
        JSON.readTree(read("rfc6962/argon2020-get-entries-10000.json"))
            .at("/entries/0/leaf_input")
            .binaryValue();
    Hit hit =
        watching("www.landlords.com.au").match(EntryFormat.CT, new Entry(0, leaf)).orElseThrow();
    var der = new ByteArrayInputStream(hit.certificate().orElseThrow().toArray());
    var jdk = (X509Certificate) CertificateFactory.getInstance("X.509").generateCertificate(der);
    assertThat(hit.matched()).isEqualTo("*.landlords.com.au");
    assertThat(hit.id()).isEqualTo(Hash.sha256(jdk.getTBSCertificate()));
    assertThat(hit.keys()).containsExactly(Hash.sha256(jdk.getPublicKey().getEncoded()));
    assertThat(hit.facts())
        .containsEntry(Fact.SERIAL, jdk.getSerialNumber().toString(16))
        .containsEntry(Fact.NOT_AFTER, jdk.getNotAfter().toInstant().toString());
  }

  private static List<String[]> rows(String name) throws IOException {
    return new String(read(name), UTF_8).lines().skip(1).map(row -> row.split("\t", -1)).toList();
  }

  private static byte[] read(String name) throws IOException {
    byte[] bytes = Files.readAllBytes(Vectors.path("entries/" + name));
    return bytes[0] == 0x1f
        ? new GZIPInputStream(new ByteArrayInputStream(bytes)).readAllBytes()
        : bytes;
  }

  private static List<Entry> tiles(String log, String... names) throws IOException {
    var entries = new ArrayList<Entry>();
    for (String name : names) {
      ByteBuffer tile = ByteBuffer.wrap(read(log + "/tile/data/" + name));
      while (tile.hasRemaining()) {
        int start = tile.position();
        boolean isPrecertificate = tile.getShort(start + 8) == 1;
        vector(tile.position(start + (isPrecertificate ? 42 : 10)), 3);
        vector(tile, 2);
        byte[] leaf =
            Bytes.concat(new byte[2], Arrays.copyOfRange(tile.array(), start, tile.position()));
        entries.add(new Entry(0, leaf, isPrecertificate ? vector(tile, 3) : new byte[0]));
        vector(tile, 2);
      }
    }
    return entries;
  }

  private static byte[] vector(ByteBuffer tile, int lengthBytes) {
    int high = lengthBytes == 3 ? tile.get() << 16 : 0;
    byte[] contents = new byte[high | tile.getChar()];
    tile.get(contents);
    return contents;
  }
}
