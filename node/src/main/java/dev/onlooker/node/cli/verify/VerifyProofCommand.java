package dev.onlooker.node.cli.verify;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.onlooker.monitor.verify.TrailVerifier;
import dev.onlooker.node.config.ConfigException;
import dev.onlooker.node.config.SavedNote;
import dev.onlooker.node.config.TextFile;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.policy.TlogProof;
import dev.onlooker.witness.verify.HeadVerifier;
import dev.onlooker.witness.verify.TrustedKeys;
import dev.onlooker.witness.verify.UnknownLogException;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.MalformedException;
import java.nio.file.Path;
import java.util.ArrayList;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "proof",
    description =
        "Check that a C2SP tlog-proof puts an entry in a log, under a checkpoint that passes"
            + " \"verify checkpoint\".")
final class VerifyProofCommand extends VerifySubcommand {
  private static final int MAX_ENTRY = 64 << 20;

  @Mixin private HeadOptions heads;

  @Option(
      names = "--entry",
      paramLabel = "FILE",
      description = "The entry's exact bytes or, with --attested, the record's JSON.")
  private @Nullable Path entry;

  @Option(
      names = "--leaf-hash",
      paramLabel = "HASH",
      description = "Or its RFC 6962 leaf hash, in base64 or hex.")
  private @Nullable String leafHash;

  @Override
  String askForKey() {
    return heads.isOfTrail() ? HeadOptions.NO_WITNESS : super.askForKey();
  }

  @Override
  Report verify(Path file, TrustedKeys trusted)
      throws MalformedException, BadSignatureException, UnknownLogException {
    Hash leaf = leaf();
    byte[] content = read(file);
    String text = TextFile.decode(content);
    SavedNote.requireUnconverted(content);
    TlogProof proof = TlogProof.parse(text.stripLeading());
    HeadVerifier verifier = heads.verifier(trusted);
    Report report =
        heads.report(
            heads.read(
                proof.checkpoint().toArray(),
                trusted,
                exact -> verifier.verifyInclusion(withCheckpoint(proof, exact), leaf)));
    var lines = new ArrayList<>(report.lines());
    proof
        .extra()
        .ifPresent(extra -> lines.add("  The proof's extra data is not covered by any signature."));
    return new Report(
        "the entry is at index " + proof.index() + "; " + report.verdict(),
        lines,
        report.json().put("index", proof.index()),
        report.flaw());
  }

  private static TlogProof withCheckpoint(TlogProof proof, byte[] checkpoint) {
    return new TlogProof(proof.extra(), proof.index(), proof.path(), Bytes.of(checkpoint));
  }

  private Hash leaf() {
    try {
      if (entry != null && leafHash == null) {
        return heads.isOfTrail()
            ? TrailVerifier.leafOf(TextFile.read(entry, MAX_ENTRY).getBytes(UTF_8))
            : Hash.leaf(TextFile.readBytes(entry, MAX_ENTRY));
      }
      if (leafHash != null && entry == null) {
        return Hash.of(
            leafHash.length() == 2 * Hash.LENGTH
                ? Bytes.fromHex(leafHash, "it")
                : Bytes.fromBase64(leafHash, "it"),
            "it");
      }
    } catch (MalformedException e) {
      throw new ConfigException((entry == null ? "--leaf-hash: " : "--entry: ") + e.getMessage());
    }
    throw new ConfigException(
        "a proof does not hold its entry; give either --entry or --leaf-hash");
  }
}
