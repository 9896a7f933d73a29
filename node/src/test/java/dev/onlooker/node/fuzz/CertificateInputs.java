package dev.onlooker.node.fuzz;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16;

import dev.onlooker.monitor.entries.source.Entry;
import dev.onlooker.monitor.entries.source.EntryFormat;
import dev.onlooker.monitor.watch.DomainItem;
import dev.onlooker.monitor.watch.IdentityItem;
import dev.onlooker.monitor.watch.IpItem;
import dev.onlooker.monitor.watch.KeyItem;
import dev.onlooker.monitor.watch.PkixKeys;
import dev.onlooker.monitor.watch.WatchList;
import dev.onlooker.node.Vectors;
import dev.onlooker.node.config.TextFile;
import dev.onlooker.node.config.Watching;
import dev.onlooker.node.watch.SampleCertificate;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.MalformedException;
import java.io.IOException;
import java.util.Base64;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Puts an input where certificates and watch lists are read. */
final class CertificateInputs {
  private static final WatchList WATCHED =
      new WatchList(
          List.of(
              new DomainItem(".com", ".com"),
              new DomainItem("www.x.test", "www.x.test"),
              new IpItem("::/0", new IpItem.Address(0, 0), 0),
              new IdentityItem("*", Optional.empty()),
              new KeyItem("key", List.of(Bytes.of(SampleCertificate.spkiOf("key"))))));

  private static final SampleCertificate SAMPLE =
      SampleCertificate.of("*.x.test", "w*w.x.test", "http://::1/", "bü\0.com")
          .commonName("xn--bcher-kva.com");

  /** With one of these, even escaped, a list could name any file on this machine. */
  private static final Pattern NAMES_A_FILE = Pattern.compile("file|key|expected|\\\\");

  private CertificateInputs() {}

  /** As a leaf, a certificate, a precertificate that a log serves, and one of the owner's files. */
  static void certificate(byte[] input) throws MalformedException {
    for (Entry entry :
        List.of(
            new Entry(0, input),
            SampleCertificate.entryOf(input),
            SAMPLE.precertificateEntry(input))) {
      WATCHED.match(EntryFormat.CT, entry);
    }
    PkixKeys.fromDer(input);
    PkixKeys.fromPem(new String(input, ISO_8859_1));
  }

  static void watchList(byte[] input) throws IOException, MalformedException {
    if (!NAMES_A_FILE.matcher(TextFile.decode(input)).find()) {
      new WatchList(Watching.ofOptions(List.of(), List.of(Scratch.file(input))).items())
          .match(EntryFormat.CT, SAMPLE.entry());
    }
  }

  static Stream<?> certificateSeeds() throws IOException {
    Stream<byte[]> odd =
        Seeds.filesIn(Vectors.PROJECT.resolve("../shared/vectors/entries/odd-certs")).stream()
            .map(file -> new String(file, ISO_8859_1).split("-----\\w+ CERTIFICATE-----", 3))
            .filter(parts -> parts.length == 3)
            .map(parts -> Base64.getMimeDecoder().decode(parts[1]));
    return Stream.concat(
        odd,
        Stream.of(
            SAMPLE.der(),
            SAMPLE.pem(),
            SAMPLE.precertificateEntry(new byte[0]).leaf(),
            SampleCertificate.spkiOf("key")));
  }

  static Stream<?> watchListSeeds() {
    String list = "# ours\r\n.x.test\nbücher.test. valid_at:2020\n*.xn--bcher-kva.test\n::1/64\n.";
    return Stream.of(
        list,
        list.getBytes(UTF_16),
        "https://user@x.test:1/a",
        """
        watchlist:
        - domain: [.x.test]
        - ip: 192.0.2.0/24
        - {identity: a*, issuer: b}
        - x.test
        """);
  }
}
