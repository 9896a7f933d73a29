package dev.onlooker.node.fuzz;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.onlooker.monitor.entries.source.Entry;
import dev.onlooker.monitor.entries.source.EntryFormat;
import dev.onlooker.monitor.watch.IdentityItem;
import dev.onlooker.monitor.watch.KeyForms;
import dev.onlooker.monitor.watch.KeyItem;
import dev.onlooker.monitor.watch.ModuleItem;
import dev.onlooker.monitor.watch.WatchList;
import dev.onlooker.node.config.Watching;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.MalformedException;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** Puts an input where signers and modules are read: as an entry, and as the key inside one. */
final class SignerInputs {
  private static final byte[] KEY =
      HexFormat.of().parseHex("302a300506032b6570032100" + "07".repeat(32));

  private static final WatchList WATCHED =
      new WatchList(
          List.of(
              new IdentityItem("*", Optional.empty()),
              new KeyItem("key", List.of(Bytes.of(KEY))),
              new ModuleItem("gopkg.in/a", "gopkg.in/a")));

  /** The base64 is added here, so that the fuzzer changes what is under it. */
  private static final List<String> ENTRIES =
      Stream.of(
              "'0.0.1','kind':'cose','spec':{'publicKey':'%s'}}",
              "'0.0.1','kind':'rpm','spec':{'publicKey':{'content':'%s'}}}",
              "'0.0.1','kind':'jar','spec':{'signature':{'content':'%s'}}}",
              "'0.0.1','kind':'tuf','spec':{'root':{'content':'%s'}}}")
          .map(rest -> ("{'apiVersion':" + rest).replace('\'', '"'))
          .toList();

  private SignerInputs() {}

  static void entry(byte[] input) throws MalformedException {
    for (EntryFormat format : List.of(EntryFormat.ANY, EntryFormat.SIGSUM, EntryFormat.SUMDB)) {
      WATCHED.match(format, new Entry(0, input));
    }
    for (String entry : ENTRIES) {
      byte[] leaf = entry.formatted(Bytes.of(input).base64()).getBytes(UTF_8);
      WATCHED.match(EntryFormat.REKOR, new Entry(0, leaf));
    }
    KeyForms.read(input);
  }

  static void rekorMonitorFile(byte[] input) throws Exception {
    String text = "monitoredValues:\n" + new String(input, UTF_8);
    // Our own kind of list may name other files.
    if (!text.contains("watchlist")) {
      new WatchList(
          Watching.ofOptions(List.of(), List.of(Scratch.file(text.getBytes(UTF_8)))).items());
    }
  }

  static Stream<?> entrySeeds() {
    return Stream.of(
        KEY,
        ENTRIES.get(0).formatted(Bytes.of(KEY).base64()),
        "-----BEGIN PUBLIC KEY-----\n" + Bytes.of(KEY).base64() + "\n-----END PUBLIC KEY-----\n",
        "ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAI" + "A".repeat(43) + " a@example.com",
        HexFormat.of().parseHex("c62604000000001b" + "07".repeat(32) + "cd03614062"),
        "{\"keys\":{\"a\":{\"keyval\":{\"public\":\"" + "07".repeat(32) + "\"}}}}",
        "gopkg.in/a.v1 v1.0.0 h1:a=\ngopkg.in/a.v1 v1.0.0/go.mod h1:b=\n");
  }

  static Stream<?> rekorMonitorSeeds() {
    return Stream.of(
        " certIdentities: [{certSubject: '^a\\.(b|[^]c])+d{2}$', issuers: [e]}]\n subjects: [f]",
        " fingerprints: [" + "ab".repeat(20) + ", SHA256:" + "A".repeat(43) + "]",
        " oidMatchers:\n  fulcioExtensions: {issuer: [a]}\n"
            + "  oidExtensions: [{objectIdentifier: [1, 2, 3], extensionValues: [b]}]");
  }
}
