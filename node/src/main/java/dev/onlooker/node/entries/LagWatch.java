package dev.onlooker.node.entries;

import java.time.Duration;

/**
 * Judges whether a reader keeps losing ground. It is behind after every new head, so that alone
 * says nothing. It has lost ground in a period if it never came as close as in the one before, and
 * has yet to reach what was there when the period began.
 */
final class LagWatch {
  private boolean isMeasuring;
  private long periodBegan;
  private long endAtFirst;
  private long closest;
  private long closestBefore;
  private boolean isLosing;
  private boolean isFirstPeriod = true;

  /** Takes where the reader is, and where it should be, at a time in nanoseconds. */
  boolean isLosingGround(long now, Duration period, long position, long end) {
    long behind = end - position;
    if (behind <= 0) {
      reset();
      isFirstPeriod = false;
    } else if (!isMeasuring) {
      isMeasuring = true;
      begin(now, end, behind, behind);
    } else {
      closest = Math.min(closest, behind);
      if (now - periodBegan >= period.toNanos()) {
        isFirstPeriod = false;
        isLosing = closest >= closestBefore && position < endAtFirst;
        begin(now, end, closest, behind);
      }
    }
    return isLosing;
  }

  /** Whether it has neither caught up nor been watched for a period, as after a restart. */
  boolean isUndecided() {
    return isFirstPeriod;
  }

  void reset() {
    isFirstPeriod = true;
    isMeasuring = false;
    isLosing = false;
  }

  private void begin(long now, long end, long closestSoFar, long behind) {
    periodBegan = now;
    endAtFirst = end;
    closestBefore = closestSoFar;
    closest = behind;
  }
}
