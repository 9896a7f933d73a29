package dev.onlooker.witness.store;

import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.merkle.Prefixes;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Internal;
import dev.onlooker.witness.wire.MalformedException;
import java.sql.SQLException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Reads this witness's own steps: the heads that it cosigned, each with the proof from the one
 * before. They are in the history or among a log's recent steps, and all lie on one branch.
 */
@Internal
public final class CosignedSteps {
  /**
   * {@code published} is the head with its cosignatures; empty if it was imported without, or was
   * too large to keep.
   */
  public record Entry(Prefixes prefixes, Bytes published, Instant cosignedAt) {}

  private static final String FROM =
      "SELECT * FROM history WHERE origin = ? AND size >= ? ORDER BY size, day LIMIT 1";
  private static final String BELOW =
      "SELECT * FROM history WHERE origin = ? AND size < ? ORDER BY size DESC, day DESC LIMIT 1";

  private final Sql sql;
  private final String origin;
  private final List<StepRow> recent;

  /** For use within one read of a store that has a {@link History} and a {@link SqlHeadStore}. */
  public CosignedSteps(Sql sql, Log log) throws SQLException {
    this(sql, log.origin());
  }

  CosignedSteps(Sql sql, String origin) throws SQLException {
    this.sql = sql;
    this.origin = origin;
    this.recent = RecentSteps.of(sql, origin);
  }

  /** The head that the witness last cosigned, with no proof. */
  public static Optional<Entry> head(Sql sql, String origin) throws SQLException {
    return sql.first("SELECT * FROM heads WHERE origin = ?", HeadTable::headOf, origin)
        .map(
            head ->
                new Entry(
                    Prefixes.of(head.state()),
                    head.signed().length() == 0 ? head.signed() : Bytes.of(head.published()),
                    head.cosignedAt()));
  }

  /** Up to {@code most} steps, smallest first, from the first whose head reaches {@code size}. */
  public List<Entry> from(long size, int most) throws SQLException {
    var steps = new ArrayList<Entry>();
    for (long next = size; steps.size() < most && next >= 0; ) {
      Optional<StepRow> row = firstFrom(next);
      if (row.isEmpty()) {
        break;
      }
      read(row.get()).ifPresent(steps::add);
      next = row.get().size() + 1;
    }
    return steps;
  }

  /** The last step whose head is smaller than {@code size}. */
  public Optional<Entry> below(long size) throws SQLException {
    Optional<StepRow> row = lastBelow(size);
    return row.isEmpty() ? Optional.empty() : read(row.get());
  }

  /**
   * Carries a proof on from a head whose signed bytes are not kept, to the next whose bytes are.
   * Empty if the steps between them are not all here.
   */
  public Optional<Entry> signedFrom(Prefixes known) throws SQLException {
    Optional<Prefixes> reach = Optional.of(known);
    // A head that stays whole may be one that was cosigned again, and so is not a step.
    for (int i = 0; i < 4 * HistoryQuota.WHOLE_EVERY && reach.isPresent(); i++) {
      Prefixes soFar = reach.get();
      Optional<Entry> step = from(soFar.tree().size() + 1, 1).stream().findFirst();
      Optional<Entry> next = step.isPresent() ? step : head(sql, origin);
      reach = next.flatMap(it -> soFar.then(it.prefixes));
      if (next.isPresent() && next.get().published.length() > 0) {
        return reach.map(all -> new Entry(all, next.get().published, next.get().cosignedAt));
      }
      if (step.isEmpty()) {
        break;
      }
    }
    return Optional.empty();
  }

  /** Of two rows of one size, the one that has the proof: the other cosigned it again. */
  private Optional<StepRow> firstFrom(long size) throws SQLException {
    return Stream.concat(
            sql.first(FROM, StepRow::inHistory, origin, size).stream(),
            recent.stream().filter(row -> row.size() >= size))
        .min(Comparator.comparingLong(StepRow::size).thenComparing(row -> -row.proof().length()));
  }

  private Optional<StepRow> lastBelow(long size) throws SQLException {
    return Stream.concat(
            sql.first(BELOW, StepRow::inHistory, origin, size).stream(),
            recent.stream().filter(row -> row.size() < size))
        .max(Comparator.comparingLong(StepRow::size));
  }

  /** A row of 0.1 does not say where its proof starts, which is at the row before. */
  private Optional<Entry> read(StepRow row) throws SQLException {
    Optional<TreeState> older =
        row.older().isPresent() ? row.older() : lastBelow(row.size()).flatMap(this::stateOf);
    return stateOf(row)
        .map(
            state ->
                new Entry(
                    older.flatMap(from -> row.between(from, state)).orElse(Prefixes.of(state)),
                    row.published(),
                    Instant.ofEpochSecond(row.cosignedAt())));
  }

  private Optional<TreeState> stateOf(StepRow row) {
    try {
      return row.state().isPresent()
          ? row.state()
          : Optional.of(HeadFormat.claimedState(row.published().toArray()));
    } catch (MalformedException importedWithoutItsBytes) {
      return Optional.empty();
    }
  }
}
