package dev.onlooker.monitor.entries;

/** A log no longer serves the entries that were asked for, but does serve later ones. */
public final class PrunedException extends RuntimeException {
  private final long firstServed;

  public PrunedException(long wanted, long firstServed) {
    super(
        "the log no longer serves entries " + wanted + " to " + (firstServed - 1),
        null,
        false,
        false);
    this.firstServed = firstServed;
  }

  public long firstServed() {
    return firstServed;
  }
}
