package dev.onlooker.monitor.trail;

import dev.onlooker.witness.wire.Text;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Thrown when an audit trail fails its format's rules, or cannot be read. */
public final class Broken extends RuntimeException {
  /** A place in a trail. Lines and records count from 1, and 0 means that there is none. */
  public record Place(String file, long line, long record) {
    @Override
    public String toString() {
      return Stream.of(file, line == 0 ? "" : "line " + line, record == 0 ? "" : "record " + record)
          .filter(part -> !part.isEmpty())
          .collect(Collectors.joining(", "));
    }
  }

  private final String detail;
  private final boolean proof;
  private @Nullable Place place;

  /**
   * @param rule what does not hold. A node shows this in public, so it quotes nothing from the
   *     trail.
   */
  public Broken(String rule) {
    this(rule, "");
  }

  /** The same, with a {@code detail} that may quote the trail. */
  public Broken(String rule, String detail) {
    this(rule, detail, false);
  }

  Broken(String rule, String detail, boolean proof) {
    super(rule, null, false, false);
    this.detail = detail;
    this.proof = proof;
  }

  public static Broken mismatch(String rule, Object expected, Object found) {
    return new Broken(
        rule,
        "expected " + Text.quote(expected.toString()) + ", found " + Text.quote(found.toString()));
  }

  public static void requireEqual(String rule, Object expected, Object found) {
    if (!expected.equals(found)) {
      throw mismatch(rule, expected, found);
    }
  }

  /** Says where, unless that is known already. */
  public Broken at(Place where) {
    place = place == null ? where : place;
    return this;
  }

  public Optional<Place> place() {
    return Optional.ofNullable(place);
  }

  /** Whether it is two conflicting things that one key signed. */
  public boolean isProof() {
    return proof;
  }

  /** Where and what, with nothing from the trail. */
  public String brief() {
    return place()
            .map(Place::toString)
            .filter(where -> !where.isEmpty())
            .map(where -> where + ": ")
            .orElse("")
        + getMessage();
  }

  public String inFull() {
    return brief() + (detail.isEmpty() ? "" : ": " + detail);
  }
}
