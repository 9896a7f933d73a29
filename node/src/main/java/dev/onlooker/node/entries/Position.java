package dev.onlooker.node.entries;

/**
 * Which of a log's entries are done with: those before {@code backlog}, and those from {@code
 * start} up to {@code next}.
 *
 * @param start the size of the head at which reading began
 * @param passedOver how many of them were bad or no longer served
 */
record Position(long backlog, long start, long next, long passedOver) {
  /** The index of the next entry to read. */
  long of(Lane lane) {
    return lane == Lane.NEW ? next : backlog;
  }

  Position furthest(Position other) {
    return new Position(
        Math.max(backlog, other.backlog),
        start,
        Math.max(next, other.next),
        Math.max(passedOver, other.passedOver));
  }

  Position moved(Lane lane, long to, long morePassedOver) {
    return lane == Lane.NEW
        ? new Position(backlog, start, to, passedOver + morePassedOver)
        : new Position(to, start, next, passedOver + morePassedOver);
  }
}
