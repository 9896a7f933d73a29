package dev.onlooker.node.recovery;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.node.gossip.KeyMatch;
import dev.onlooker.witness.Recovery;
import dev.onlooker.witness.StoreWait;
import dev.onlooker.witness.wire.Json;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;

/** Whether the node signs, whom it is waiting for, and how its keys stand with each party. */
public record RecoveryStatus(
    Recovery.State state, Optional<StoreWait> openWait, List<Party> parties) {
  /** A peer or member of any replica. {@code problem} is why it has not answered. */
  public record Party(
      String name, boolean awaited, Optional<KeyMatch> keys, Optional<String> problem) {}

  /** In one or two sentences. */
  public String summary() {
    if (state == Recovery.State.SIGNING) {
      return "This witness is cosigning.";
    }
    String reason =
        openWait
            .map(
                wait ->
                    wait.reason().words()
                        + (wait.detail().isEmpty() ? "" : " (" + wait.detail() + ")"))
            .orElse("it has just started");
    String whom =
        parties.stream().filter(Party::awaited).map(Party::name).collect(Collectors.joining(", "));
    String next =
        state == Recovery.State.WAITING_FOR_OPERATOR
            ? "It has nobody to ask what it has cosigned, so it is waiting for its operator."
            : whom.isEmpty() ? "It goes on in a moment." : "It is waiting for " + whom + ".";
    return "This witness cosigns nothing, because " + reason + ". " + next;
  }

  List<String> problems() {
    return parties.stream()
        .filter(Party::awaited)
        .flatMap(party -> party.problem.map(why -> party.name + ": " + why).stream())
        .toList();
  }

  public ObjectNode toJson() {
    ObjectNode json = Json.object().put("state", Alert.nameOf(state)).put("summary", summary());
    openWait.ifPresent(
        wait ->
            json.put("reason", Alert.nameOf(wait.reason())).put("since", wait.since().toString()));
    ArrayNode all = json.putArray("parties");
    for (Party party : parties) {
      all.addObject()
          .put("name", party.name)
          .put("awaited", party.awaited)
          .put("itsCopyOfOurKey", copy(party.keys.map(KeyMatch::ofOurs)))
          .put("ourCopyOfItsKey", copy(party.keys.map(KeyMatch::ofTheirs)))
          .put("mismatch", party.keys.flatMap(KeyMatch::mismatch).orElse(null))
          .put("problem", party.problem.orElse(null));
    }
    return json;
  }

  private static String copy(Optional<KeyMatch.Copy> known) {
    return Alert.nameOf(known.orElse(KeyMatch.Copy.UNKNOWN));
  }
}
