package dev.onlooker.monitor.channel;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.alert.Channel;
import dev.onlooker.monitor.alert.Notice;
import dev.onlooker.witness.wire.Json;
import io.vertx.core.Future;
import java.net.URI;
import java.time.Duration;

/** PagerDuty's Events API v2. The alert's ID is the incident's de-duplication key. */
public record PagerDuty(Destination to, String routingKey) implements Channel {
  public static final URI DEFAULT_URL = URI.create("https://events.pagerduty.com");
  private static final int MAX_SUMMARY = 1024;

  @Override
  public Future<Integer> send(Notice notice, Outlet outlet) {
    String action =
        switch (notice.state()) {
          case FIRED, DELIVERED -> "trigger";
          case ACKNOWLEDGED -> "acknowledge";
          case RESOLVED -> "resolve";
        };
    ObjectNode event =
        Json.object()
            .put("routing_key", routingKey)
            .put("event_action", action)
            .put("dedup_key", notice.id());
    if (notice.state() == Alert.State.FIRED) {
      // At its largest an alert is a fraction of the 512 KB that an event may have.
      event
          .put("client", "Onlooker")
          .putObject("payload")
          .put("summary", Truncation.within(MAX_SUMMARY, notice.title() + ". " + notice.summary()))
          .put("source", notice.witness())
          .put("severity", Alert.nameOf(notice.severity()))
          .put("timestamp", notice.since().toString())
          .put("class", notice.kind())
          .set("custom_details", notice.json());
      notice.dashboard().ifPresent(url -> event.put("client_url", url));
      for (Notice.Link link : notice.links()) {
        event
            .withArrayProperty("links")
            .addObject()
            .put("href", link.url())
            .put("text", link.title());
      }
    }
    return to.endingIn("/v2/enqueue").post(outlet, event);
  }

  /** PagerDuty asks for a back-off of a few minutes. */
  @Override
  public Duration pauseWhenThrottled() {
    return Duration.ofMinutes(2);
  }
}
