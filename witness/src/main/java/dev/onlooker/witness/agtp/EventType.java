package dev.onlooker.witness.agtp;

import java.util.Arrays;
import java.util.Optional;

/** The five registered events in an agent's life, and the state that each leads to. */
enum EventType {
  ISSUED("agent-genesis-issued", "active"),
  REVOKED("agent-genesis-revoked", "revoked"),
  SUSPENDED("agent-lifecycle-suspended", "suspended"),
  REINSTATED("agent-lifecycle-reinstated", "active"),
  DEPRECATED("agent-lifecycle-deprecated", "deprecated");

  final String id;
  final String leadsTo;

  EventType(String id, String leadsTo) {
    this.id = id;
    this.leadsTo = leadsTo;
  }

  static Optional<EventType> withId(String id) {
    return Arrays.stream(values()).filter(type -> type.id.equals(id)).findFirst();
  }
}
