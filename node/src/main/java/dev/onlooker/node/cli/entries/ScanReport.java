package dev.onlooker.node.cli.entries;

import dev.onlooker.monitor.entries.BadEntry;
import dev.onlooker.monitor.match.Match;
import dev.onlooker.monitor.watch.Hit;
import dev.onlooker.node.cli.terminal.StandardOutput;
import dev.onlooker.node.cli.terminal.TextTable;
import dev.onlooker.witness.Head;
import dev.onlooker.witness.wire.Text;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Prints and saves what a scan finds. Standard output gets matches and nothing else, so that a
 * program can take each line of JSON for one.
 */
final class ScanReport {
  /** A log that serves nothing but rubbish would otherwise fill the screen, and the disk. */
  private static final int MOST_BAD_SHOWN = 20;

  private final PrintWriter out;
  private final PrintWriter err;
  private final boolean json;
  private final Optional<Path> proofs;
  private final Head head;

  private long matches;
  private long unreadable;
  private long badEntries;
  private long badRuns;
  private long firstBad;
  private @Nullable MatchFiles firstSaved;

  ScanReport(PrintWriter out, PrintWriter err, boolean json, Optional<Path> proofs, Head head) {
    this.out = out;
    this.err = err;
    this.json = json;
    this.proofs = proofs;
    this.head = head;
  }

  void add(Match match) {
    proofs.ifPresent(folder -> save(match, folder));
    if (match.hit().kind() == Hit.Kind.MALFORMED) {
      unreadable++;
      say(
          "Warning: the names in entry %s cannot be read, so it may concern you: %s"
              .formatted(
                  match.index(),
                  match.hit().facts().getOrDefault(Hit.Fact.ERROR, "it is malformed")));
      return;
    }
    matches++;
    if (json) {
      out.println(MatchText.escaped(match.toJson().toString()));
    } else {
      MatchText.brief(match.toJson()).forEach(out::println);
    }
  }

  private void save(Match match, Path folder) {
    MatchFiles files = MatchFiles.in(folder, match.origin(), match.index());
    MatchFiles.write(files.proof(), match.proof().encode());
    MatchFiles.write(files.entry(), match.entry().toArray());
    match
        .hit()
        .certificate()
        .ifPresent(der -> MatchFiles.write(files.certificate(), MatchFiles.pem(der)));
    if (firstSaved == null) {
      firstSaved = files;
    }
  }

  void add(BadEntry bad) {
    if (badRuns++ == 0) {
      firstBad = bad.index();
    }
    badEntries += bad.count();
    if (badRuns == MOST_BAD_SHOWN + 1) {
      say("More entries are bad. They are counted, but not listed.");
    } else if (badRuns <= MOST_BAD_SHOWN) {
      say(
          "Bad entry at index %s%s: %s"
              .formatted(
                  bad.index(),
                  bad.count() == 1 ? "" : ", and the " + (bad.count() - 1) + " after it",
                  bad.reason()));
      proofs.ifPresent(folder -> keep(bad, folder));
    }
  }

  private void keep(BadEntry bad, Path folder) {
    Path entry = MatchFiles.in(folder, head.origin(), bad.index()).entry();
    Path file = entry.resolveSibling(entry.getFileName() + ".bad");
    MatchFiles.write(file, bad.served().toArray());
    say("  What the log served is in " + file);
  }

  /** Whether standard output has stopped taking matches. */
  boolean isUnheard() {
    return out.checkError();
  }

  Optional<String> outputFault() {
    return StandardOutput.fault(out);
  }

  boolean hasBadEntries() {
    return badRuns > 0;
  }

  /** Of the entries from {@code from} up to but not including {@code end}. */
  void summarize(long from, long end, boolean isWatching) {
    long verified = end - from - badEntries;
    if (end > from) {
      say(
          "Read entries %s to %s of %s, whose head has size %s: %s verified%s%s%s."
              .formatted(
                  from,
                  end - 1,
                  head.origin(),
                  head.size(),
                  verified,
                  badEntries == 0 ? "" : ", " + badEntries + " bad",
                  isWatching ? ", " + matches + (matches == 1 ? " match" : " matches") : "",
                  unreadable == 0 ? "" : ", " + unreadable + " with names that cannot be read"));
    }
    if (firstSaved != null) {
      List<String> keys = head.signers().stream().map(Object::toString).toList();
      say(
          "Saved %s. The head in a scan's proof is signed by the log alone: no witness has cosigned it."
              .formatted(TextTable.count(matches + unreadable, "proof")));
      say("To check the first: " + firstSaved.verifyCommand(keys, List.of()));
    }
    if (hasBadEntries()) {
      say("NOT VERIFIED: the first bad entry is at index " + firstBad + ".");
      say(
          "This is seen, not proven: anyone on the path could have changed the bytes. Scan it again"
              + " from another network with --from %s --to %s.".formatted(firstBad, firstBad + 1));
    }
  }

  void say(String line) {
    err.println(Text.printable(line));
  }
}
