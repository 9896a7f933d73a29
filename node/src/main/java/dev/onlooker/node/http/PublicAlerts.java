package dev.onlooker.node.http;

import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.witness.wire.Internal;
import java.util.List;

/**
 * What anyone may read of an alert that is not about a log. It is shown, since the operator may
 * have no other listener, but its names and errors can hold paths, addresses and tokens.
 */
@Internal
public final class PublicAlerts {
  private static final String MORE = " The node's log and its admin listener say more.";

  private PublicAlerts() {}

  public static Alert of(Alert alert) {
    if (alert.kind().isAboutALog()) {
      return alert;
    }
    return switch (alert.kind()) {
      case RECOVERING -> ofRecovery(alert, alert.origin());
      case KEY_MISMATCH ->
          ofRecovery(
              alert, alert.origin().contains("://") ? alert.origin() : PublicRecovery.A_MEMBER);
      case PEER_UNREACHABLE, SIGNING_FAILING ->
          with(alert, alert.origin(), alert.summary() + MORE, List.of());
      case LIST_FAILING -> with(alert, "a list", alert.summary() + MORE, List.of());
      case CHANNEL_FAILING ->
          with(alert, "a channel", "A channel cannot deliver." + MORE, List.of());
      default ->
          with(
              alert,
              "this witness",
              "Something that this node relies on is failing." + MORE,
              List.of());
    };
  }

  private static Alert ofRecovery(Alert alert, String origin) {
    return with(
        alert,
        origin,
        PublicRecovery.withoutDetail(alert.summary()),
        alert.errors().stream().map(PublicRecovery::withoutAddresses).toList());
  }

  private static Alert with(Alert alert, String origin, String summary, List<String> errors) {
    return new Alert(
        alert.id(),
        alert.kind(),
        alert.state(),
        origin,
        summary,
        alert.since(),
        alert.firedAt(),
        errors,
        alert.acknowledged(),
        alert.resolvedAt());
  }
}
