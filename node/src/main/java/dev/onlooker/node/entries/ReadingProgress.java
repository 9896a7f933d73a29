package dev.onlooker.node.entries;

import java.time.Duration;
import java.util.Optional;

/**
 * How far a log's entries have been read.
 *
 * @param position the size less what is unread; with no backlog, the index of the next entry to
 *     read
 * @param size that of the head that this witness last cosigned
 * @param perSecond how many entries were read in a second, of late
 * @param timeToCatchUp zero when it has, and empty while the log grows as fast as it is read
 * @param passedOver how many entries were bad or no longer served, and so were not matched
 * @param error why the last try failed, unless one has worked since
 */
public record ReadingProgress(
    long position,
    long size,
    double perSecond,
    Optional<Duration> timeToCatchUp,
    long passedOver,
    Optional<String> error) {
  public long behind() {
    return Math.max(0, size - position);
  }
}
