package dev.onlooker.node.entries;

/**
 * One of the two runs in which a log is read. They go on side by side, so that a new entry does not
 * wait for years of old ones.
 */
enum Lane {
  /** From the size at which reading began, up to the latest cosigned head. */
  NEW,
  /** From 0 up to that size. */
  BACKLOG
}
