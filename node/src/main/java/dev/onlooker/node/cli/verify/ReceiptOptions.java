package dev.onlooker.node.cli.verify;

import dev.onlooker.monitor.verify.ReceiptVerifier;
import dev.onlooker.node.config.TextFile;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.agtp.AgtpProofs;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.verify.HeadVerdict;
import dev.onlooker.witness.verify.HeadVerifier;
import dev.onlooker.witness.verify.TrustedKeys;
import dev.onlooker.witness.verify.UnknownLogException;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.MalformedException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options of {@code verify receipt}: what else the auditor has, and whom to ask. */
final class ReceiptOptions {
  @Option(
      names = "--statement",
      paramLabel = "FILE",
      description = "The statement that the receipt is for.")
  private @Nullable Path statement;

  @Option(
      names = "--issuer",
      paramLabel = "URI",
      description = "The log's operator, as its statements name it.")
  private @Nullable String issuer;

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
  private @Nullable Path consistency;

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

  ReceiptVerifier verifier(TrustedKeys trusted) throws MalformedException {
    var verifier = new ReceiptVerifier(trusted);
    if (head != null) {
      verifier.under(witnessedHead(head, trusted));
    } else if (trusted.allLogKeys().isEmpty()) {
      throw VerifySubcommand.noLogKey();
    }
    Optional.ofNullable(consistency)
        .ifPresent(file -> verifier.proofFrom((smaller, larger) -> AgtpProofs.decode(read(file))));
    return verifier;
  }

  void addStatement(ReceiptVerifier verifier) throws MalformedException {
    if (statement != null) {
      verifier.statement(read(statement));
    }
    if (issuer != null) {
      verifier.issuer(issuer);
    }
  }

  private static HeadVerdict witnessedHead(Path file, TrustedKeys trusted)
      throws MalformedException {
    try {
      HeadVerdict verdict =
          SavedHead.ofLog(
              VerifySubcommand.read(file), trusted, HeadVerifier.forLogs(trusted)::verify);
      if (verdict.head().log().format() != HeadFormat.AGTP) {
        throw new MalformedException("it is not an AGTP head");
      }
      return verdict;
    } catch (MalformedException | BadSignatureException e) {
      throw new MalformedException("--head " + file + ": " + e.getMessage());
    } catch (UnknownLogException e) {
      throw new MalformedException("--head " + file + ": " + VerifySubcommand.flawOf(e, trusted));
    }
  }

  private static byte[] read(Path file) throws MalformedException {
    return binary(VerifySubcommand.read(file));
  }

  /** CBOR as it is, or as it was pasted: in hex or base64. */
  static byte[] binary(byte[] content) throws MalformedException {
    if (HeadVerifier.isCbor(content)) {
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
