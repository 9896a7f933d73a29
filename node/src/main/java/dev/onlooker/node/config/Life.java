package dev.onlooker.node.config;

import dev.onlooker.witness.wire.Internal;

/** Where a log is in its life. */
@Internal
public enum Life {
  /** It takes entries, so it is expected to answer and to sign new heads. */
  USABLE,

  /** It takes no more entries. It is still polled, but may fall silent. */
  FINISHED,

  /** No list names it as live any more. It is not polled, and raises no warning. */
  RETIRED
}
