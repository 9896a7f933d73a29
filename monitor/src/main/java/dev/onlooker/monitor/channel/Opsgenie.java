package dev.onlooker.monitor.channel;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.alert.Channel;
import dev.onlooker.monitor.alert.Notice;
import dev.onlooker.witness.wire.Json;
import io.vertx.core.Future;
import java.net.URI;
import java.util.Optional;

/**
 * Opsgenie's Alert API, which Jira Service Management serves too. The alert's ID is its alias. Both
 * show HTML, so text is escaped.
 */
public record Opsgenie(Destination to) implements Channel {
  public static final URI DEFAULT_URL = URI.create("https://api.opsgenie.com");
  public static final URI JSM_URL = URI.create("https://api.atlassian.com/jsm/ops/integration");
  private static final int MAX_MESSAGE = 130;
  private static final int MAX_DESCRIPTION = 15_000;
  private static final int MAX_ENTITY = 512;
  private static final int MAX_SOURCE = 100;

  @Override
  public Future<Integer> send(Notice notice, Outlet outlet) {
    Destination alerts = to.endingIn("/v2/alerts");
    ObjectNode body = Json.object().put("source", Truncation.escaped(MAX_SOURCE, notice.witness()));
    String text = Truncation.escaped(MAX_DESCRIPTION, notice.body());
    if (notice.state() != Alert.State.FIRED) {
      String action = notice.state() == Alert.State.RESOLVED ? "close" : "acknowledge";
      return alerts
          .under("/" + notice.id() + "/" + action + "?identifierType=alias")
          .post(outlet, body.put("note", text));
    }
    body.put("message", Truncation.escaped(MAX_MESSAGE, notice.title()))
        .put("alias", notice.id())
        .put("description", text)
        .put("entity", Truncation.escaped(MAX_ENTITY, notice.subject()))
        .put("priority", notice.severity() == Alert.Severity.CRITICAL ? "P1" : "P3")
        .putArray("tags")
        .add("onlooker")
        .add(notice.kind());
    notice
        .links()
        .forEach(link -> body.withObjectProperty("details").put(link.title(), link.url()));
    return alerts.post(outlet, body);
  }

  @Override
  public Optional<String> retirement() {
    return Optional.of(
            "Opsgenie ends in April 2027; its successor, Jira Service Management, is \"type: jsm\"")
        .filter(advice -> to.isUnder("opsgenie.com"));
  }
}
