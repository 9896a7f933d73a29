package dev.onlooker.witness.agtp;

import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.crypto.PublicKey;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;

/** Follows agents through a lifecycle stream (draft-hood-agtp-log, section 10.1). */
public final class Lifecycle {
  private static final String REVOKED = EventType.REVOKED.leadsTo;

  /**
   * The reference server names an event by its method. Its ACTIVATE also wakes a suspended agent.
   */
  private static final Map<String, EventType> METHODS =
      Map.of(
          "activate",
          EventType.REINSTATED,
          "reinstate",
          EventType.REINSTATED,
          "deactivate",
          EventType.SUSPENDED,
          "revoke",
          EventType.REVOKED,
          "deprecate",
          EventType.DEPRECATED);

  /** A signed event that cannot follow those before it. */
  public record Impossible(int line, Hash auditId, String agent, String why) {}

  private final Map<String, String> states = new LinkedHashMap<>();
  private final List<Impossible> impossible = new ArrayList<>();
  private int events;
  private int others;

  private Lifecycle() {}

  /** Checks every line's signature. An error names its line. */
  public static Lifecycle read(String stream, List<PublicKey> keys)
      throws MalformedException, BadSignatureException {
    var lifecycle = new Lifecycle();
    int number = 0;
    for (String line : stream.lines().map(String::strip).toList()) {
      number++;
      try {
        if (!line.isEmpty()) {
          lifecycle.take(number, LifecycleEvent.open(line, keys));
        }
      } catch (MalformedException e) {
        throw new MalformedException("line " + number + ": " + e.getMessage());
      } catch (BadSignatureException e) {
        throw new BadSignatureException("line " + number + ": " + e.getMessage());
      }
    }
    return lifecycle;
  }

  private void take(int line, LifecycleEvent event) {
    Optional<EventType> type =
        EventType.withId(event.type()).or(() -> Optional.ofNullable(METHODS.get(event.type())));
    if (type.isEmpty()) {
      others++;
      return;
    }
    events++;
    // A stream may begin in the middle of a life, and then the first event says where.
    String state = states.getOrDefault(event.agent(), stateNamed(event.before()));
    flaw(type.get(), event, state)
        .ifPresent(
            why -> impossible.add(new Impossible(line, event.auditId(), event.agent(), why)));
    states.put(event.agent(), state.equals(REVOKED) ? state : type.get().leadsTo);
  }

  private Optional<String> flaw(EventType type, LifecycleEvent event, String state) {
    if (state.equals(REVOKED)) {
      return Optional.of(event.type() + " follows the agent's revocation, which is permanent");
    }
    if (type == EventType.ISSUED && states.containsKey(event.agent())) {
      return Optional.of("the agent's Genesis is issued after its life began");
    }
    if (type != EventType.ISSUED && state.equals(type.leadsTo)) {
      return Optional.of(event.type() + " of an agent that is already " + state);
    }
    if (!event.before().isEmpty() && !stateNamed(event.before()).equals(state)) {
      return Optional.of(
          "it says that the agent was "
              + Text.quote(event.before())
              + ", but it was "
              + state
              + "; an event is missing or false");
    }
    return event.after().isEmpty() || stateNamed(event.after()).equals(type.leadsTo)
        ? Optional.empty()
        : Optional.of(event.type() + " cannot lead to the state " + Text.quote(event.after()));
  }

  private static String stateNamed(String name) {
    return name.equalsIgnoreCase("retired") ? REVOKED : name.toLowerCase(Locale.ROOT);
  }

  /** Each agent's last state. */
  public Map<String, String> states() {
    return Collections.unmodifiableMap(states);
  }

  public List<Impossible> impossible() {
    return List.copyOf(impossible);
  }

  public int events() {
    return events;
  }

  /** How many signed events were of other types, which change no state. */
  public int otherEvents() {
    return others;
  }
}
