package dev.onlooker.monitor.trail.follow;

import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.trail.Broken;
import dev.onlooker.monitor.trail.format.Pass;
import dev.onlooker.monitor.trail.input.Input;
import dev.onlooker.witness.merkle.Hash;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** One reading of a trail's files against what has been attested of it. It blocks. */
final class TrailScan {
  /** How a reading ended. Its words quote nothing from the trail. */
  sealed interface Result {}

  /** The leaves up to {@code size} are stored. */
  record Whole(long size, List<String> caveats) implements Result {}

  /** {@code isShort} says that it may only be an older copy. */
  record Flawed(Alert.Kind kind, String what, boolean isShort) implements Result {}

  /** It cannot be attested as it is, and nobody is accused. */
  record Unusable(String why) implements Result {}

  private record File(Input input, Optional<Hash> first, Optional<Long> start) {}

  private final TrailSpec spec;
  private final TrailStore store;
  private final String origin;
  private final long kept;
  private final List<File> files = new ArrayList<>();
  private final boolean mayHaveMoved;

  /** {@code kept} is how many leaves are both attested and stored. */
  TrailScan(TrailSpec spec, TrailStore store, String origin, long kept, Place.Copy copy)
      throws IOException {
    this.spec = spec;
    this.store = store;
    this.origin = origin;
    this.kept = kept;
    this.mayHaveMoved = copy.mayHaveMoved();
    Map<Hash, Long> starts = store.files(origin);
    var met = new HashMap<Hash, Input>();
    for (Input input : copy.files()) {
      Optional<Hash> first = FirstRecord.leafOf(input, spec.type());
      // While a file is copied or compressed it is there twice, and the copy may be unfinished.
      first
          .map(leaf -> met.put(leaf, input))
          .ifPresent(twin -> files.removeIf(file -> file.input.equals(twin)));
      files.add(new File(input, first, first.map(starts::get).filter(start -> start <= kept)));
    }
    files.sort(Comparator.comparing(file -> file.start.orElse(Long.MAX_VALUE)));
  }

  /**
   * The signatures of the first {@code verified} leaves need no second look, as long as those are
   * unchanged.
   */
  Result run(long verified) throws IOException {
    // Files that rotation has taken away leave their leaves behind.
    Optional<Long> start = files.stream().findFirst().flatMap(File::start);
    if (start.isEmpty() && kept > 0) {
      Optional<Result> continued = read(kept, 0, true);
      if (continued.isPresent()) {
        return continued.get();
      }
    }
    return read(start.orElse(0L), Math.min(verified, kept), false).orElseThrow();
  }

  /**
   * Empty if it was to be a {@code sequel} to files that are all gone, and does not link to them.
   */
  private Optional<Result> read(long start, long verified, boolean sequel) throws IOException {
    var leaves = new LeafRecorder(store, origin, start, kept);
    var pass =
        new Pass(
            Optional.of(spec.type()),
            spec.rules().from(start > 0, Math.max(0, verified - start)),
            leaves);
    var newFiles = new HashMap<Hash, Long>();
    Optional<Result> flaw = Optional.empty();
    try {
      for (File file : files) {
        long at = leaves.size();
        if (file.start
            .filter(known -> known < at && leaves.firstChange().equals(Optional.of(known)))
            .isPresent()) {
          return Optional.of(
              new Unusable(
                  "a file has grown that "
                      + file.input.name()
                      + " came after; a trail is one sequence, and only its last file may grow"));
        }
        file.first
            .filter(leaf -> !file.start.equals(Optional.of(at)))
            .ifPresent(leaf -> newFiles.put(leaf, at));
        pass.read(file.input);
      }
      pass.end();
    } catch (Broken e) {
      flaw =
          Optional.of(
              new Flawed(
                  Alert.Kind.TRAIL_BROKEN, "The trail is broken: " + e.brief() + ".", false));
    }
    if (sequel && flaw.isEmpty() && leaves.size() == start && mayHaveMoved) {
      return Optional.of(
          new Unusable("the trail has no records now, and " + kept + " were attested"));
    }
    if (sequel && pass.walk.firstLink().filter(store.tips(origin)::contains).isEmpty()) {
      return Optional.empty();
    }
    if (flaw.isEmpty() && leaves.firstChange().isPresent() && verified > start) {
      return read(start, 0, false);
    }
    if (hasNewFileChanged()) {
      return Optional.of(new Unusable("a file of the trail was begun while it was read"));
    }
    return flaw.or(() -> rewriting(leaves))
        .or(
            () -> {
              leaves.flush();
              store.putPass(origin, newFiles, pass.walk.tips());
              return Optional.of(new Whole(leaves.size(), pass.walk.caveats()));
            });
  }

  /**
   * Records attested from a file that is stored under another first leaf, or none, would have no
   * place in the next pass, which would then accuse the trail.
   */
  private boolean hasNewFileChanged() throws IOException {
    for (File file : files) {
      if (file.start.isEmpty() && !FirstRecord.leafOf(file.input, spec.type()).equals(file.first)) {
        return true;
      }
    }
    return false;
  }

  private Optional<Result> rewriting(LeafRecorder leaves) {
    return leaves
        .firstChange()
        .<Result>map(
            index ->
                new Flawed(
                    Alert.Kind.TRAIL_REWRITTEN,
                    "The trail has been rewritten: its chain holds, but record "
                        + (index + 1)
                        + " is not the one among the "
                        + kept
                        + " attested.",
                    false))
        .or(
            () ->
                leaves.size() >= kept
                    ? Optional.empty()
                    : Optional.of(
                        new Flawed(
                            Alert.Kind.TRAIL_REWRITTEN,
                            "The trail's tail has been cut: "
                                + kept
                                + " records were attested, and it ends at "
                                + leaves.size()
                                + ".",
                            true)));
  }
}
