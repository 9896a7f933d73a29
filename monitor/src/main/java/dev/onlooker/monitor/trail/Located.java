package dev.onlooker.monitor.trail;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.witness.wire.Internal;

/** A JSON object that knows the line that it began on. */
@SuppressWarnings("unchecked") // ObjectNode's own deepCopy is.
@Internal
public final class Located extends ObjectNode {
  final long line;

  public Located(long line) {
    super(JsonNodeFactory.instance);
    this.line = line;
  }
}
