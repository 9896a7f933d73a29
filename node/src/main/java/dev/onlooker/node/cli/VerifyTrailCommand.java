package dev.onlooker.node.cli;

import dev.onlooker.monitor.trail.Broken;
import dev.onlooker.monitor.trail.Conflicts;
import dev.onlooker.monitor.trail.Keyring;
import dev.onlooker.monitor.trail.Rules;
import dev.onlooker.monitor.trail.follow.Rotation;
import dev.onlooker.monitor.trail.format.Pass;
import dev.onlooker.monitor.trail.format.TrailType;
import dev.onlooker.monitor.trail.input.Input;
import dev.onlooker.node.config.ConfigException;
import dev.onlooker.node.config.KeyArgument;
import dev.onlooker.node.config.SecretFile;
import dev.onlooker.witness.Attested;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.policy.TlogProof;
import dev.onlooker.witness.store.DurableFiles;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "trail",
    sortOptions = false,
    description =
        "Check an agent's audit trail by its format's rules, and against what a witness attested."
            + " FILE may be a folder of rotated files.")
final class VerifyTrailCommand extends Verification {
  private static final int CLAIMS_TO_COMPARE = 2_000_000;

  @Option(
      names = "--format",
      paramLabel = "NAME",
      description = "Its format, if that is not detected.")
  private @Nullable String format;

  @Option(
      names = "--checkpoint",
      paramLabel = "FILE",
      description =
          "A head that a witness attested, which the trail must extend. Needs --witness or"
              + " --policy.")
  private @Nullable Path checkpoint;

  @Option(
      names = "--prove",
      paramLabel = "N",
      description = "Give the inclusion proof of record N, counting from 1.")
  private @Nullable Long prove;

  @Option(
      names = "--out",
      paramLabel = "FILE",
      description = "With --prove and --checkpoint, write it as a tlog-proof.")
  private @Nullable Path out;

  @Option(
      names = "--against",
      paramLabel = "FILE",
      description = "Another copy, in which to look for a conflicting signed record.")
  private @Nullable Path other;

  @Option(
      names = "--partial",
      description = "Let a chain begin past its genesis, as in a rotated file.")
  private boolean partial;

  @Option(
      names = "--hmac-key",
      paramLabel = "FILE",
      description = "The secret of an agt file sink.")
  private @Nullable Path secret;

  @Mixin private ArchiveOptions archive;

  @Mixin private HeadCheck check;
  private Keyring keyring = Keyring.EMPTY;

  /** Where two copies part, within as many records as there is room for. */
  private static final class Comparison {
    private final List<Hash> leaves = new ArrayList<>();
    private int count;
    private Optional<Integer> firstDifference = Optional.empty();

    void theirs(Hash leaf) {
      if (leaves.size() < CLAIMS_TO_COMPARE) {
        leaves.add(leaf);
      }
    }

    void ours(Hash leaf) {
      if (firstDifference.isEmpty() && count < leaves.size() && !leaves.get(count++).equals(leaf)) {
        firstDifference = Optional.of(count);
      }
    }
  }

  @Override
  Trust trust(List<String> keys, List<String> witnesses, Optional<Path> policy) {
    for (String key : keys) {
      try {
        keyring = keyring.and(KeyArgument.keyring(key, Path.of("")));
      } catch (MalformedException e) {
        throw new ConfigException("--key: " + e.getMessage());
      }
    }
    if ((checkpoint == null) != (witnesses.isEmpty() && policy.isEmpty())) {
      throw new ConfigException("--checkpoint needs --witness or --policy, and they need it");
    }
    if ((prove != null && prove < 1) || (out != null && (prove == null || checkpoint == null))) {
      throw new ConfigException(
          "--prove counts from 1, and --out needs both --prove and --checkpoint");
    }
    return Trust.of(List.of(), witnesses, policy);
  }

  @Override
  Report verify(Path file, Trust trust) throws MalformedException, BadSignatureException {
    Optional<TrailType> type = Optional.ofNullable(format).map(VerifyTrailCommand::typeNamed);
    Optional<Attested> attested =
        checkpoint == null ? Optional.empty() : Optional.of(attested(checkpoint, trust));
    Rules rules = rules();
    var tree =
        new TrailTree(
            attested.map(head -> head.head().size()),
            Optional.ofNullable(prove).map(number -> number - 1));
    var copies = new Comparison();
    var pass = new Pass(type, rules, tree.andThen(copies::ours));
    var report = new TrailReport(pass);
    var progress =
        new Progress(() -> String.format(Locale.ROOT, "%,d records", pass.walk.records()));
    try (progress) {
      if (other != null) {
        read(other, true, new Pass(type, rules, copies::theirs));
      }
      read(file, other != null, pass);
    } catch (Broken flaw) {
      return report.broken(flaw);
    }
    if (!pass.hasBegun() && attested.isEmpty()) {
      throw new MalformedException("it has no records");
    }
    report.head(tree.whole());
    copies.firstDifference.ifPresent(report::differs);
    attested.ifPresent(
        head -> report.against(head, tree.atCheckpoint(), check.report(head, trust)));
    if (prove != null && report.holds()) {
      TrailTree.Proof proof =
          tree.proof()
              .orElseThrow(
                  () ->
                      new ConfigException(
                          "--prove: the "
                              + (attested.isPresent() ? "checkpoint" : "trail")
                              + " has no record "
                              + prove));
      report.proof(proof);
      if (out != null) {
        write(
            new TlogProof(
                Optional.empty(),
                proof.index(),
                proof.path(),
                Bytes.of(attested.orElseThrow().published())),
            out);
      }
    }
    return report.verdict();
  }

  private static Attested attested(Path file, Trust trust) throws MalformedException {
    try {
      return HeadCheck.openAttested(read(file), trust);
    } catch (MalformedException | BadSignatureException e) {
      throw new MalformedException("--checkpoint " + file + ": " + e.getMessage());
    }
  }

  private Rules rules() {
    return new Rules(
        keyring,
        Optional.ofNullable(secret).map(file -> Bytes.utf8(SecretFile.read(file))),
        archive.authorities(),
        partial,
        false,
        0,
        archive.mostBytes(),
        other == null ? Rules.of(keyring).conflicts() : new Conflicts(CLAIMS_TO_COMPARE));
  }

  private static void read(Path path, boolean named, Pass pass) {
    try {
      List<Input> inputs =
          path.toString().equals("-")
              ? List.of(new Input("", () -> System.in, Optional.empty()))
              : Files.isDirectory(path)
                  ? Rotation.filesIn(path).stream()
                      .map(file -> Input.of(path.relativize(file).toString(), file))
                      .toList()
                  : List.of(Input.of(named ? path.toString() : "", path));

      for (Input input : inputs) {
        pass.read(input);
      }
      pass.end();
    } catch (IOException e) {
      throw new ConfigException("cannot read " + path + ": " + DurableFiles.reason(e));
    }
  }

  private static void write(TlogProof proof, Path file) {
    try {
      DurableFiles.publish(file, proof.encode());
    } catch (IOException e) {
      throw new CommandException("cannot write " + file + ": " + DurableFiles.reason(e));
    }
  }

  private static TrailType typeNamed(String name) {
    return Stream.of(TrailType.values())
        .filter(type -> type.id().equals(name))
        .findAny()
        .orElseThrow(
            () ->
                new ConfigException(
                    "--format: "
                        + Text.quote(name)
                        + " is not one of: "
                        + Stream.of(TrailType.values())
                            .map(TrailType::id)
                            .collect(Collectors.joining(", "))));
  }
}
