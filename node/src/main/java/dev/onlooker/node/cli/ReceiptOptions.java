package dev.onlooker.node.cli;

import dev.onlooker.monitor.fetch.FetchSettings;
import dev.onlooker.node.config.Certificates;
import dev.onlooker.node.config.TextFile;
import dev.onlooker.node.config.Version;
import dev.onlooker.witness.Attested;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.MalformedException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** What else an auditor of a receipt may have, and whom they may ask. */
final class ReceiptOptions {
  private static final int MAX_FILE = 4 << 20;

  @Option(
      names = "--statement",
      paramLabel = "FILE",
      description = "The statement that the receipt is for.")
  @Nullable Path statement;

  @Option(
      names = "--issuer",
      paramLabel = "URI",
      description = "The log's operator, as its statements name it.")
  @Nullable String issuer;

  @Option(
      names = "--head",
      paramLabel = "FILE",
      description =
          "A countersigned head at least as new as the receipt's, from a witness's"
              + " /v1/logs/{log}/sth or from \"collect\".")
  @Nullable Path head;

  @Option(
      names = "--consistency",
      paramLabel = "FILE",
      description = "The proof from the receipt's head to that one.")
  @Nullable Path consistency;

  @Option(
      names = "--url",
      paramLabel = "URL",
      description =
          "The log, to check the receipt against its current head and to fetch that proof.")
  @Nullable String url;

  @Option(names = "--offline", description = "Do not follow a Genesis's log_uri.")
  boolean offline;

  @Option(
      names = "--report",
      paramLabel = "URL",
      description = "An Onlooker node to show the receipt's head to. May be repeated.")
  List<String> reportTo = new ArrayList<>();

  @Option(
      names = "--ca-file",
      paramLabel = "FILE",
      description = "PEM certificates to trust for https, in place of the JDK's.")
  @Nullable Path authorities;

  Optional<Attested> witnessedHead(Trust trust) throws MalformedException, BadSignatureException {
    if (head == null) {
      return Optional.empty();
    }
    try {
      Attested opened = HeadCheck.open(TextFile.readBytes(head, MAX_FILE), trust);
      if (opened.head().log().format() != HeadFormat.AGTP) {
        throw new MalformedException("it is not an AGTP head");
      }
      return Optional.of(opened);
    } catch (MalformedException | BadSignatureException e) {
      throw new MalformedException("--head " + head + ": " + e.getMessage());
    }
  }

  FetchSettings fetchSettings() {
    return new FetchSettings(
        Version.userAgent(),
        Duration.ofSeconds(10),
        Optional.empty(),
        Optional.empty(),
        Optional.ofNullable(authorities).map(file -> Certificates.pem("--ca-file", file)));
  }

  static byte[] read(Path file) throws MalformedException {
    return binary(TextFile.readBytes(file, MAX_FILE));
  }

  /** CBOR as it is, or as it was pasted: in hex or base64. */
  static byte[] binary(byte[] content) throws MalformedException {
    if (HeadCheck.isCbor(content)) {
      return content;
    }
    String text = TextFile.decode(content).replaceAll("\\s+", "");
    if (text.isEmpty()) {
      throw new MalformedException("it is empty");
    }
    if (!text.matches("[\\w+/=-]+")) {
      throw new MalformedException(
          "it is not CBOR, hex or base64; if it was saved as text, that has spoiled the signed"
              + " bytes");
    }
    return (text.matches("\\p{XDigit}+")
            ? Bytes.fromHex(text, "it")
            : Bytes.fromAnyBase64(text, "it"))
        .toArray();
  }
}
