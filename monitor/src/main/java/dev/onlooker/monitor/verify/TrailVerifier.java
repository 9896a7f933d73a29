package dev.onlooker.monitor.verify;

import dev.onlooker.monitor.trail.Broken;
import dev.onlooker.monitor.trail.Canonical;
import dev.onlooker.monitor.trail.Conflicts;
import dev.onlooker.monitor.trail.Rules;
import dev.onlooker.monitor.trail.Walk;
import dev.onlooker.monitor.trail.follow.Rotation;
import dev.onlooker.monitor.trail.format.Pass;
import dev.onlooker.monitor.trail.format.TrailType;
import dev.onlooker.monitor.trail.input.Input;
import dev.onlooker.monitor.trail.input.JsonRecords;
import dev.onlooker.monitor.verify.TrailVerdict.AgainstCheckpoint;
import dev.onlooker.monitor.verify.TrailVerdict.Fit;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.verify.HeadVerdict;
import dev.onlooker.witness.verify.HeadVerifier;
import dev.onlooker.witness.wire.MalformedException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.function.LongConsumer;

/**
 * Checks an agent's audit trail by its format's rules, and against what witnesses attested.
 *
 * <pre>{@code
 * TrailVerdict verdict =
 *     new TrailVerifier(Rules.of(agentKeys))
 *         .extending(HeadVerifier.forTrails(trusted).verify(checkpoint))
 *         .verify(Path.of("audit.jsonl"));
 * }</pre>
 *
 * <p>It reads the trail once, as a stream. An {@link IOException} says nothing about the trail.
 */
public final class TrailVerifier {
  /** It is the copy given to {@code against} that cannot be read, and not the trail. */
  public static final class UnreadableCopyException extends IOException {
    private final IOException reason;

    private UnreadableCopyException(IOException reason) {
      super("cannot read the other copy: " + reason.getMessage(), reason);
      this.reason = reason;
    }

    public IOException reason() {
      return reason;
    }
  }

  /** A trail's files, oldest first. */
  private interface Parts {
    List<Input> list() throws IOException;
  }

  private final Rules rules;
  private Optional<TrailType> format = Optional.empty();
  private Optional<HeadVerdict> checkpoint = Optional.empty();
  private Optional<Parts> copy = Optional.empty();
  private Optional<Long> index = Optional.empty();
  private LongConsumer onProgress = records -> {};

  public TrailVerifier(Rules rules) {
    this.rules = rules;
  }

  /** The leaf hash of one JSON record, for {@link HeadVerifier#verifyInclusion}. */
  public static Hash leafOf(byte[] record) throws MalformedException {
    try {
      return Hash.leaf(Canonical.WHOLE.sha256(JsonRecords.parse(record, 1)).toArray());
    } catch (Broken e) {
      throw new MalformedException(String.valueOf(e.getMessage()));
    }
  }

  /** Reads the trail in this format. Otherwise its first record says which it is. */
  public TrailVerifier format(TrailType type) {
    format = Optional.of(type);
    return this;
  }

  /** Requires the trail to begin with the records of this head, and the head to be verified. */
  public TrailVerifier extending(HeadVerdict head) {
    checkpoint = Optional.of(head);
    return this;
  }

  /** Looks in another copy, a file or a folder, for a record that conflicts with the trail's. */
  public TrailVerifier against(Path other) {
    copy = Optional.of(() -> partsOf(other, other.toString()));
    return this;
  }

  /** The same for a copy that is not in a file. */
  public TrailVerifier against(Input other) {
    copy = Optional.of(() -> List.of(other));
    return this;
  }

  /** Also gives the inclusion proof of the record at this index, from 0. */
  public TrailVerifier proving(long record) {
    if (record < 0) {
      throw new IllegalArgumentException("a record's index cannot be negative");
    }
    index = Optional.of(record);
    return this;
  }

  /** Tells {@code listener}, at each record, how many have been read. */
  public TrailVerifier onProgress(LongConsumer listener) {
    onProgress = listener;
    return this;
  }

  /** Checks a file, or a folder of rotated files. */
  public TrailVerdict verify(Path trail) throws IOException {
    // With two copies, a flaw's place has to say which one it is in.
    return check(() -> partsOf(trail, copy.isPresent() ? trail.toString() : ""));
  }

  /** Checks a trail that is not in a file. */
  public TrailVerdict verify(Input trail) throws IOException {
    return check(() -> List.of(trail));
  }

  private TrailVerdict check(Parts trail) throws IOException {
    Rules shared = rulesOfOneRun();
    var tree = new TrailTree(checkpoint.map(head -> head.head().size()), index);
    var copies = new CopyComparison();
    var pass =
        new Pass(
            format,
            shared,
            tree.andThen(copies::ours).andThen(leaf -> onProgress.accept(tree.size())));
    try {
      if (copy.isPresent()) {
        readCopy(copy.get(), new Pass(format, shared, copies::theirs));
      }
      read(trail, pass);
    } catch (Broken flaw) {
      return new TrailVerdict.Invalid(pass.type(), flaw);
    }
    if (!pass.hasBegun() && checkpoint.isEmpty()) {
      return new TrailVerdict.Empty();
    }
    Optional<AgainstCheckpoint> against =
        checkpoint.map(head -> new AgainstCheckpoint(fit(tree, head), head));
    // A proof from other records would not lead to the checkpoint's root.
    boolean provable = against.map(found -> found.fit() == Fit.EXTENDS).orElse(true);
    return new TrailVerdict.WellFormed(
        pass.type(),
        tree.whole(),
        pass.walk.tally(Walk.Tally.SIGNATURES),
        pass.walk.tally(Walk.Tally.ERASED),
        pass.walk.caveats(),
        copies.firstDifference(),
        against,
        provable ? tree.proof() : Optional.empty());
  }

  /** Signed claims are remembered across both copies, and not from one run to the next. */
  private Rules rulesOfOneRun() {
    if (copy.isEmpty()) {
      return rules.from(rules.midway(), rules.knownRecords());
    }
    return new Rules(
        rules.keys(),
        rules.secret(),
        rules.authorities(),
        rules.midway(),
        rules.live(),
        rules.knownRecords(),
        rules.maxUnpacked(),
        new Conflicts(CopyComparison.MAX_RECORDS));
  }

  private static Fit fit(TrailTree tree, HeadVerdict checkpoint) {
    return tree.atCheckpoint()
        .map(ours -> ours.equals(checkpoint.head().state()) ? Fit.EXTENDS : Fit.REWRITTEN)
        .orElse(Fit.CUT);
  }

  private static List<Input> partsOf(Path path, String name) throws IOException {
    return Files.isDirectory(path)
        ? Rotation.filesIn(path).stream()
            .map(file -> Input.of(path.relativize(file).toString(), file))
            .toList()
        : List.of(Input.of(name, path));
  }

  private static void readCopy(Parts copy, Pass pass) throws UnreadableCopyException {
    try {
      read(copy, pass);
    } catch (IOException e) {
      throw new UnreadableCopyException(e);
    }
  }

  private static void read(Parts parts, Pass pass) throws IOException {
    for (Input input : parts.list()) {
      pass.read(input);
    }
    pass.end();
  }
}
