package dev.onlooker.node.feature;

import dev.onlooker.node.config.Address;
import dev.onlooker.witness.merkle.Hash;
import java.net.URI;

/** Whom a listener serves. Routes for anyone are given no way to find a private log. */
public sealed interface Audience {
  /** The public listener, and the bastions. */
  record Anyone() implements Audience {}

  /** The admin listener. */
  record Operators(Address listen, Hash tokenHash, URI publicUrl) implements Audience {}

  default boolean isOperators() {
    return this instanceof Operators;
  }
}
