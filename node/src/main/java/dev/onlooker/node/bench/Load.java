package dev.onlooker.node.bench;

import java.util.OptionalDouble;

/**
 * How hard to drive a witness.
 *
 * @param perSecond the rate at which requests fall due; if empty, each connection sends its next as
 *     soon as it has an answer
 */
public record Load(int connections, int requests, OptionalDouble perSecond) {
  public static Load flatOut(int connections, int requests) {
    return new Load(connections, requests, OptionalDouble.empty());
  }
}
