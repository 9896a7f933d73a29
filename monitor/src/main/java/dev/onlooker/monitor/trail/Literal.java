package dev.onlooker.monitor.trail;

import com.fasterxml.jackson.databind.node.DoubleNode;
import dev.onlooker.witness.wire.Internal;

/**
 * A number with its text, which some canonical forms keep: a float, or an integer that no long
 * holds.
 */
@Internal
public final class Literal extends DoubleNode {
  private final String text;

  public Literal(String text) {
    super(Double.parseDouble(text));
    this.text = text;
  }

  @Override
  public String asText() {
    return text;
  }
}
