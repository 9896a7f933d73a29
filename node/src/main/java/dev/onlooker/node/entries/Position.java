package dev.onlooker.node.entries;

/**
 * Which of a log's entries reading has gone past: those before {@code backlog}, and those from
 * {@code start} up to {@code next}.
 *
 * @param start the size of the head at which reading began
 * @param passedOver how many of them are bad, or no longer served
 */
record Position(long backlog, long start, long next, long passedOver, Gaps gaps) {
  /** The index of the next entry to read. */
  long of(Lane lane) {
    return lane == Lane.NEW ? next : backlog;
  }

  /** What a read of the store gave, but not behind this: it may return after a later commit. */
  Position updatedBy(Position read) {
    return read.backlog >= backlog && read.next >= next ? read : this;
  }

  Position movedTo(Lane lane, long index) {
    return lane == Lane.NEW
        ? new Position(backlog, start, index, passedOver, gaps)
        : new Position(index, start, next, passedOver, gaps);
  }

  /** A reported gap that there is no room for is counted, and not tried again. */
  Position with(Gap more) {
    return with(
        more.isReported() && gaps.isFull() ? gaps : gaps.with(more),
        more.isReported() ? more.count() : 0);
  }

  Position with(Gaps now, long morePassedOver) {
    return new Position(backlog, start, next, passedOver + morePassedOver, now);
  }
}
